import { describe, expect, test } from 'vitest';
import { CSV, JSON_DATA, placeOf, read } from './fixtures.ts';

describe('CSV', () => {
  const rows = '- glaze: Céladon; cone: 10; note: green, glossy\n- glaze: Shino; cone: 11; note: crawls';

  test.each([
    CSV,
    'glaze;cone;note\nCéladon;10;green, glossy\nShino;11;crawls',
    'sep=;\nglaze;cone;note\nCéladon;10;green, glossy\nShino;11;crawls',
    'glaze\tcone\tnote\nCéladon\t10\tgreen, glossy\nShino\t11\tcrawls',
    'glaze, cone, note,\n,,,\nCéladon, 10, "green,\nglossy",\n\n"Shino", 11, crawls,',
  ])('%j names the column of each value', async (table) => {
    expect((await read('a.csv', table)).text).toBe(rows);
  });

  test('a title above the header is kept, and rows are numbered as in a spreadsheet', async () => {
    const reading = await read('a.csv', `Glaze tests,,\n\n${CSV}`);
    expect(reading.text).toBe(`Glaze tests\n${rows}`);
    expect(placeOf(reading, 'Shino')).toBe('row 5');
  });

  test.each([
    ['Shino,11\nAsh,9', '- Shino; 11\n- Ash; 9'],
    ['glaze,2023\nShino,11', '- glaze: Shino; 2023: 11'],
    ['a,b\n"open,1\nnext,2,3', '- a: "open; b: 1\n- a: next; b: 2; 3'],
  ])('no value of %j is lost or misnamed', async (table, text) => {
    expect((await read('a.csv', table)).text).toBe(text);
  });
});

describe('JSON', () => {
  test('is a nested list, with metadata from the top', async () => {
    const reading = await read('a.json', JSON_DATA);
    expect(reading).toMatchObject({ title: 'Café glazes', date: '2024-03-15' });
    expect(reading.text).toContain('- glazes:\n  - item 1:\n    - name: Céladon\n    - price: 12.50');
    expect(placeOf(reading, '12.50')).toBe('glazes, item 1');
  });

  test('strings are unescaped and numbers stay as written', async () => {
    const json = '{"a": "say \\"dry\\" \\u00e9 // 1, ]", "id": 12345678901234567890, /* note */ "none": null,}';
    expect((await read('a.json', json)).text).toBe('- a: say "dry" é // 1, ]\n- id: 12345678901234567890');
  });

  test('JSON Lines is a list', async () => {
    expect(await read('a.jsonl', '{"a":1}\n\n{"a":2}\n')).toEqual(await read('a.json', '[{"a":1},{"a":2}]'));
  });

  test('a fault is given with its line', async () => {
    await expect(read('a.json', '{\n"a": 1,\n"b" 2}')).rejects.toThrow(/a\.json is damaged.*line 3/);
  });
});
