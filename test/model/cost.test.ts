import { expect, test } from 'vitest';
import { addUsage, noUsage, priceOf, usageOf } from '../../src/model/cost.ts';

test.each([
  ['claude-sonnet-5-5', { input_tokens: 1e6, output_tokens: 1e5 }, 3],
  ['claude-opus-5-5', { input_tokens: 1e6, output_tokens: 0, cache_write_tokens: 1e6 }, 5],
  ['claude-opus-5-5', { input_tokens: 1e6, output_tokens: 0, cache_read_tokens: 5e5 }, 2.1],
  ['claude-haiku-5-5', { input_tokens: 100_000, output_tokens: 1000 }, 0.0105],
  ['claude-haiku-5-5', { input_tokens: 200_000, output_tokens: 1000 }, 0.1025],
  ['claude-haiku-4-5-20251001', { input_tokens: 1e6, output_tokens: 0 }, 1],
  ['claude-sonnet-5-9', { input_tokens: 1, output_tokens: 1 }, null],
  ['constructor', { input_tokens: 1, output_tokens: 1 }, null],
])('%s with %o costs %s', (model, tokens, dollars) => {
  expect(priceOf(model, tokens)).toBe(dollars);
});

test('usage adds up, and an unknown cost makes the sum unknown', () => {
  const tokens = { input_tokens: 10, output_tokens: 4, cache_read_tokens: 3, cache_write_tokens: 2 };
  const sum = [usageOf(tokens, 0.1), usageOf(tokens, 0.2)].reduce(addUsage, noUsage());
  expect(sum).toEqual({
    calls: 2,
    input_tokens: 20,
    output_tokens: 8,
    cache_read_tokens: 6,
    cache_write_tokens: 4,
    cost_usd: 0.3,
  });
  expect(addUsage(sum, usageOf(tokens, null)).cost_usd).toBeNull();
  expect(addUsage(usageOf(tokens, null), sum).cost_usd).toBeNull();
});
