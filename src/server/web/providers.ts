import { WikiError } from '../../errors.ts';
import { type Choice, engineName } from '../../model/choice.ts';
import { providerFor } from '../../run/models.ts';
import type { Session } from '../../run/session.ts';

export interface Offer {
  /** The provider's name, or empty for a default that is set up wrongly. Asking it says what is wrong. */
  name: string;
  label: string;
  choice: Choice;
}

/** The default first, then the other providers that the user has set up and that could work, then offline. */
export function offersIn(session: Session): Offer[] {
  const { user } = session.vault;
  const offer = (choice: Choice): Offer[] => {
    try {
      const provider = providerFor({ ...session, ...choice }, 'answer');
      const label = provider ? engineName(provider) : 'offline (passages only)';
      return [{ name: provider?.name ?? 'offline', label, choice }];
    } catch {
      return [];
    }
  };
  const named: (Choice | undefined)[] = [
    ...[user.roles?.answer, user, user.roles?.write, user.roles?.review],
    ...[...Object.keys(user.providers ?? {}), 'anthropic', 'offline'].map((provider) => ({ provider })),
  ];
  const [usual = { name: '', label: 'default (not set up)', choice: {} }] = offer({});
  const others = named.flatMap((layer) =>
    layer?.provider ? offer({ provider: layer.provider, model: layer.model }) : [],
  );
  return [usual, ...others].filter((each, at, all) => all.findIndex(({ name }) => name === each.name) === at);
}

/** A request may choose among the offers, and can name nothing else. */
export function choiceNamed(session: Session, name: string | undefined): Choice {
  if (!name) return {};
  const offers = offersIn(session);
  const offer = offers.find((each) => each.name === name);
  if (offer) return offer.choice;
  const names = offers.map((each) => each.name).filter(Boolean);
  throw new WikiError('bad-provider', 'That provider is not set up here.', `Choose one of ${names.join(', ')}.`);
}
