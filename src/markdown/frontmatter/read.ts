import { isRecord } from '../../collections.ts';
import { messageOf } from '../../errors.ts';
import { readFlatYaml } from './flat-yaml.ts';
import { frontmatterSpan } from './span.ts';
import type { Properties } from './values.ts';
import { readYaml, YamlError } from './yaml.ts';

export interface ReadProperties {
  properties: Properties;
  /** Why the frontmatter could not be read, and the line of the note at fault. */
  error?: { message: string; line: number };
}

/** Never throws: frontmatter that cannot be read gives no properties and an error. */
export function readProperties(text: string): ReadProperties {
  const span = frontmatterSpan(text);
  if (!span) return { properties: {} };
  try {
    return { properties: propertiesIn(text.slice(span.start, span.end)) };
  } catch (error) {
    return {
      properties: {},
      error: { message: messageOf(error), line: 1 + (error instanceof YamlError ? error.line : 1) },
    };
  }
}

/** The properties in some YAML. Most is flat, and is read far faster without the library. */
export function propertiesIn(yaml: string): Properties {
  const value = readFlatYaml(yaml) ?? readYaml(yaml) ?? {};
  if (!isRecord(value)) throw new YamlError('Expected lines of the form "name: value"');
  // As an own key it is harmless here, but it would replace the prototype of any object that it is assigned to.
  Reflect.deleteProperty(value, '__proto__');
  return value;
}
