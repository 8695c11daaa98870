import { newRunId } from '../change/draft.ts';
import { explain, WikiError } from '../errors.ts';
import { type Caller, createCaller } from '../model/caller.ts';
import { chooseProvider, type Role } from '../model/choice.ts';
import type { Provider } from '../model/provider.ts';
import { startTrace } from '../model/trace.ts';
import { openWallet, type Wallet } from '../model/wallet.ts';
import { notice, type Session } from './session.ts';

const toldOffline = new WeakSet<Session>();
const wallets = new WeakMap<Session, Wallet>();

/** A session has one wallet, so that `--max-cost` holds across all of its runs. */
export function walletOf(session: Session): Wallet {
  const wallet =
    wallets.get(session) ??
    openWallet(session.vault, { maxCost: session.maxCost, unwatched: session.unwatched || session.unattended });
  wallets.set(session, wallet);
  return wallet;
}

export function providerFor(session: Session, role: Role): Provider | undefined {
  return chooseProvider(session.vault, session.env, session, role);
}

/** For work that has an offline form. If that is what runs, it says so. */
export function providerOrOffline(session: Session, role: Role, offlineMeans: string): Provider | undefined {
  const provider = providerFor(session, role);
  if (!provider && !toldOffline.has(session)) {
    toldOffline.add(session);
    notice(session, `Offline, with no model: ${offlineMeans}. Set ANTHROPIC_API_KEY or --provider to use one.`);
  }
  return provider;
}

export function requireProvider(session: Session, role: Role, what: string): Provider {
  const provider = providerFor(session, role);
  if (provider) return provider;
  throw new WikiError(
    'no-model',
    `${what} needs a model, and none is in use.`,
    'Set ANTHROPIC_API_KEY, or choose another with --provider.',
  );
}

/** Does one run's work with a caller of its own, and leaves its trace however it ends. */
export async function traced<T>(
  session: Session,
  op: string,
  subject: string,
  work: (caller: Caller) => Promise<T>,
): Promise<T> {
  const wallet = walletOf(session);
  const tracer = startTrace(session.vault, newRunId(), op, subject);
  const caller = createCaller({
    op,
    wallet,
    tracer,
    signal: session.signal,
    onNotice: (text) => notice(session, text),
    onUsage: () => session.report?.({ kind: 'spent', usage: wallet.usage }),
  });
  try {
    const result = await work(caller);
    tracer.end('done');
    return result;
  } catch (error) {
    tracer.end(`failed: ${explain(error).message}`);
    throw error;
  }
}
