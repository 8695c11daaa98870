import { formatLink } from '../../markdown/citation.ts';
import { readProperties, textsOf } from '../../markdown/frontmatter.ts';
import { oneLine, plainText } from '../../markdown/plain.ts';
import { addToList, type PropertyValue, setProperties } from '../../markdown/set-properties.ts';
import { linkKey, pageName } from '../../vault/names.ts';
import {
  CODE_PROPERTIES,
  declaredProperties,
  isBlank,
  RELATIONS,
  statusesFor,
  typeOfProperty,
} from '../../vault/property-rules.ts';
import type { EditOf } from '../changeset.ts';
import { openPage } from './pages.ts';
import { bareName, pagesMeant, whyNotEditable } from './place.ts';
import type { PageEdit, Passage } from './revision.ts';

/** What a `page` edit says of its page. Empty fields change nothing. */
export function applyPageEdit(
  passage: Passage,
  page: PageEdit,
  { type, description, tags, aliases }: EditOf<'page'>,
): void {
  const fields = { type: [type], description: [description], tags, aliases };
  for (const [key, values] of Object.entries(fields)) applySet(passage, page, key, values);
  // Later edits may name the page by a new alias.
  passage.draft.write(page.path, page.text);
}

/** Sets a property that a model may set, or records why it may not. */
export function applySet(passage: Passage, page: PageEdit, key: string, given: string[]): void {
  const { config } = passage.draft.vault;
  // These two are shown as plain text, and are checked as they will be stored.
  const asPlain = (value: string): string => plainText(value).replace(/\[\[|\]\]/g, '');
  const values = given
    .map((value) => oneLine(key === 'description' || key === 'aliases' ? asPlain(value) : value))
    .filter(Boolean);
  const [first] = values;
  if (first === undefined) return;
  const { properties } = readProperties(page.text);
  const refuse = (message: string): void => void passage.faults.push({ check: 'property', page: page.path, message });
  const set = (value: PropertyValue): void => {
    page.text = setProperties(page.text, { [key]: value });
  };
  const add = (items: string[], same: (item: string) => string = linkKey): void => {
    const known = new Set(textsOf(properties[key]).map(same));
    const added = items.filter((item) => item && !known.has(same(item)) && known.add(same(item)));
    if (added.length > 0) page.text = addToList(page.text, key, added);
  };
  page.values.push(...values);

  if (key === 'description') set(first);
  else if (key === 'tags') add(values.map(asTag), (tag) => linkKey(tag).replace(/^#/, ''));
  else if (key === 'aliases') add(values.filter((alias) => linkKey(alias) !== linkKey(pageName(page.path))));
  else if (key === 'type') {
    // Source pages need no citations, so no other page may pass for one.
    if (properties.type === 'source' && !page.isNew) return;
    if (first.toLowerCase() === 'source' && page.path !== passage.sourcePage)
      refuse('Only code gives a page the type "source".');
    else if (page.path !== passage.sourcePage) set(first.toLowerCase());
  } else if (key === 'status') {
    const statuses = statusesFor(config, properties.type);
    if (statuses.includes(first.toLowerCase())) set(first.toLowerCase());
    else refuse(`"status" is "${first}"; expected one of ${statuses.join(', ')}.`);
  } else if (RELATIONS.some((relation) => relation === key)) {
    const target = (value: string): string => pagesMeant(passage.draft, value)[0] ?? value;
    add(
      values.map((value) => relationTo(passage, page, value)),
      target,
    );
    if (key === 'supersedes') for (const value of values) markSuperseded(passage, target(value), page);
  } else if (
    CODE_PROPERTIES.includes(key) ||
    !declaredProperties(config).includes(key) ||
    /^(maintained|hash|source|engine|lint-ignore)$/.test(key)
  ) {
    refuse(
      `"${key}" is not yours to set. You may set description, type, status, tags, aliases, ${RELATIONS.join(', ')}, and properties that the vault declares.`,
    );
  } else if (!isBlank(properties[key])) {
    if (String(properties[key]) !== values.join())
      refuse(`"${key}" already has a value, which is the owner's. Leave it.`);
  } else {
    const linked = values.map((value) => (value.startsWith('[[') ? relationTo(passage, page, value) : value));
    set(typed(linked, typeOfProperty(config, key)));
  }
}

function asTag(text: string): string {
  const tag = text.replace(/\s+/g, '-').replace(/[^\p{L}\p{N}\p{M}_/-]/gu, '');
  return /\D/.test(tag) ? tag : '';
}

function typed(values: string[], type: string | undefined): PropertyValue {
  const [value = ''] = values;
  if (type === 'list' || values.length > 1) return values;
  if (type === 'number' && Number.isFinite(Number(value))) return Number(value);
  return type === 'checkbox' && /^(true|false)$/.test(value) ? value === 'true' : value;
}

/** A link to the page that a value names, or plain text if there is none. */
function relationTo({ draft }: Passage, page: PageEdit, value: string): string {
  const [path, other] = pagesMeant(draft, value);
  if (path === page.path) return '';
  return path && !other ? formatLink({ target: draft.resolver.shortest(path) }) : bareName(value);
}

/** The other side of `supersedes` follows from it, so code writes it. */
function markSuperseded(passage: Passage, path: string, by: PageEdit): void {
  const older =
    path !== by.path && passage.draft.exists(path) && !whyNotEditable(passage.draft, path) && openPage(passage, path);
  if (!older) return;
  applySet(passage, older, 'superseded_by', [by.path]);
  const { status, type } = readProperties(older.text).properties;
  const settled = !/^(proposed|rejected)$/.test(String(readProperties(by.text).properties.status));
  if (settled && status !== 'archived' && statusesFor(passage.draft.vault.config, type).includes('superseded'))
    applySet(passage, older, 'status', ['superseded']);
}
