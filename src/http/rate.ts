export interface Rate {
  /** How many may come at once. */
  burst: number;
  perSecond: number;
}

const MOST_CLIENTS = 10_000;

/** A token bucket for each client. The function that it returns takes a token, and says whether there was one. */
export function rateLimit({ burst, perSecond }: Rate): (client: string) => boolean {
  const buckets = new Map<string, { tokens: number; at: number }>();
  return (client) => {
    const now = performance.now();
    const last = buckets.get(client) ?? { tokens: burst, at: now };
    const tokens = Math.min(burst, last.tokens + ((now - last.at) / 1000) * perSecond);
    if (buckets.size >= MOST_CLIENTS) buckets.clear();
    buckets.set(client, { tokens: tokens >= 1 ? tokens - 1 : tokens, at: now });
    return tokens >= 1;
  };
}
