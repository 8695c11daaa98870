import { expect, test } from 'vitest';
import { openCatalog } from '../../src/catalog/catalog.ts';
import { filterNotes, parseFilter } from '../../src/catalog/filter.ts';
import { today } from '../support/vault.ts';
import { notes, pathsOf, STUDIO } from './studio.ts';

test.each([
  ['Type = Decision', { type: 'decision' }, true],
  ['type=decide', { type: 'decision' }, false],
  ['owner=b', { owner: ['a', 'b'] }, true],
  ['owner!=b', { owner: ['a', 'b'] }, false],
  ['owner!=b', {}, true],
  ['owner=', { owner: [] }, true],
  ['owner!=', { owner: 'a' }, true],
  ['title="a=b"', { title: 'a=b' }, true],
  ['done=false', { done: false }, true],
  ['count=0', { count: 0 }, true],
  ['count=2.0', { count: 2 }, true],
  ['count>9', { count: 10 }, true],
  ['count>9', { count: '10' }, true],
  ['count<=-1.5', { count: -1.5 }, true],
  ['count<1', { count: ' ' }, false],
  ['count<2', { count: true }, false],
  ['count<1', {}, false],
  ['due<2031-06-01', { due: '2031-05-31T23:00' }, true],
  ['due<2031-06-01', { due: '2031-06-01' }, false],
  ['due<2031-06-01', { due: 'soon' }, false],
  ['due<2031-06-01', { due: '[[2031-05-01]]' }, true],
  ['due>2031-06', { due: '2031-06-20' }, false],
  ['due>=2031', { due: '2031-01-01' }, true],
  ['due=2031-06-01', { due: '2031-06-01 09:00' }, true],
  ['due=today', { due: today() }, true],
  ['due<today', { due: '2001-01-01' }, true],
  ['up=Kiln', { up: '[[Resources/Kiln|oven]]' }, true],
  ['up=[[Kiln]]', { up: [['Kiln']] }, true],
  ['team.lead=a', { team: { lead: 'a' } }, true],
  ['constructor!=', {}, false],
  ['tags=#Clay', { tags: ['clay/red'] }, true],
  ['tags=clay', { tags: ['claypit'] }, false],
  ['tags=clay', { tags: 'glaze, clay' }, true],
])('%s of %j is %s', (filter, properties, passes) => {
  expect(parseFilter(filter)(properties)).toBe(passes);
});

test.each(['status', '=open', 'due<soon', 'due<2031-02-30', 'count>', 'count=>2', 'count<>2'])(
  'the filter %s gets a message that names it',
  (filter) => {
    expect(() => parseFilter(filter)).toThrow(`The filter "${filter}"`);
  },
);

test("sees agent-context fields, tags in the body, a folder's defaults, and the folder that a page is in", async () => {
  const { vault } = notes({
    ...STUDIO,
    '.wiki/config.yaml': 'properties:\n  defaults:\n    Areas: { owner: studio }\n',
    'Areas/Moved.md': '---\npara: project\n---\nAbout #clay/red',
  });
  const catalog = await openCatalog(vault);
  const passing = (filters) => pathsOf(filterNotes(catalog, filters)).sort();
  expect(passing({ where: ['owner=studio'] })).toEqual(['Areas/Moved.md', 'Projects/Shed/_overview.md']);
  expect(passing({ where: ['owner=studio', 'para=project'] })).toEqual(['Projects/Shed/_overview.md']);
  expect(passing({ tag: ['#clay'] })).toEqual(['Areas/Moved.md']);
  expect(() => passing({ tag: [''] })).toThrow('names no tag');
});
