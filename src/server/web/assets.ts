import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { packagePath, packageText } from '../../package.ts';

export interface Asset {
  type: string;
  text(): string;
}

/** No inline script or style, and nothing from another site. */
export const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; media-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'";

const STYLES = ['base', 'parts', 'note', 'catalog', 'ask', 'graph', 'health', 'review'];
const SCRIPT = 'text/javascript; charset=utf-8';

function joined(...names: string[]): string {
  return names.map((name) => packageText(`web-assets/${name}`)).join('\n');
}

/** d3-force's browser build, after those of the three packages that it needs. */
function layoutLibrary(): string {
  const force = createRequire(packagePath('package.json')).resolve('d3-force');
  const built = (name: string): string =>
    readFileSync(join(dirname(createRequire(force).resolve(name)), '..', 'dist', `${name}.min.js`), 'utf8');
  return ['d3-dispatch', 'd3-quadtree', 'd3-timer', 'd3-force'].map(built).join('\n');
}

/** No script is a module, since a page opened from file:// cannot load one. */
export const ASSETS = new Map<string, Asset>([
  ['wiki.css', { type: 'text/css; charset=utf-8', text: () => joined(...STYLES.map((name) => `${name}.css`)) }],
  ['wiki.js', { type: SCRIPT, text: () => joined('page.js', 'search.js', 'server.js') }],
  ['graph.js', { type: SCRIPT, text: () => `${layoutLibrary()}\n${joined('graph-canvas.js', 'graph.js')}` }],
  ['icon.svg', { type: 'image/svg+xml', text: () => joined('icon.svg') }],
]);
