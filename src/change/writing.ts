/** How many vault locks this process holds. While it holds any, an interrupt waits for the run to commit or roll back. */
export const writing = { count: 0 };
