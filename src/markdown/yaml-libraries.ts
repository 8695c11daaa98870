// These load on first use, since most commands meet only flat frontmatter. Their callers are synchronous.
import { createRequire } from 'node:module';
import type GrayMatter from 'gray-matter';
import type * as Yaml from 'yaml';

const load = createRequire(import.meta.url);

export function yamlLibrary(): typeof Yaml {
  return load('yaml');
}

export function grayMatter(): typeof GrayMatter {
  return load('gray-matter');
}

/** Parses as YAML 1.2 core, in which dates and `12:30` are text. Errors are listed in the result. */
export function parseYaml(source: string): Yaml.Document.Parsed {
  return yamlLibrary().parseDocument(source, {
    schema: 'core',
    resolveKnownTags: false,
    prettyErrors: false,
    logLevel: 'error',
    keepSourceTokens: true,
  });
}
