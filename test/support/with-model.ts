import { mockAnthropic, type Replies } from './anthropic-mock.ts';
import type { TestVault } from './vault.ts';

/** From now on, commands in this vault talk to a mock that sends these replies. */
export async function withModel(vault: TestVault, replies: Replies) {
  const mock = await mockAnthropic(replies);
  Object.assign(vault.env, mock.env);
  return mock;
}
