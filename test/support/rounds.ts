/** How many cases a property test tries: all under `npm run test:slow`, and the first tenth under `npm test`. */
export function rounds(all: number) {
  return process.env.WIKI_TEST_ROUNDS === 'all' ? all : Math.ceil(all / 10);
}
