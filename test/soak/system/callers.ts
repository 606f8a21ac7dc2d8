import { randomBytes } from 'node:crypto';
import { SignJWT } from 'jose';

/** Every record belongs to a team, and the rules keep each user to their own. */
export const TEAMS = ['red', 'green', 'blue', 'gold'] as const;
export type Team = (typeof TEAMS)[number];

/** A key by its scope, or the signed-in user of a team. */
export type Caller = 'admin' | 'write' | Team;

export interface Access {
  readonly project: string;
  /** What a gateway needs to know these callers. */
  readonly settings: Readonly<Record<string, string>>;
  readonly headers: Readonly<Record<Caller, Record<string, string>>>;
}

/** Makes up a project, with its keys and its users' tokens. */
export async function createAccess(): Promise<Access> {
  const project = `soak-${randomBytes(4).toString('hex')}`;
  const secret = randomBytes(24).toString('hex');
  const keys = ['admin', 'write'].map((scope) => ({ key: `${scope}-${secret}`, project, scopes: [scope] }));
  const sign = (team: Team) =>
    new SignJWT({ iss: 'soak', aud: 'soak', sub: `${team}-user`, team })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1y')
      .sign(Buffer.from(secret));
  const bearers = [
    ...keys.map(({ key, scopes }) => [scopes[0], key]),
    ...(await Promise.all(TEAMS.map(async (team) => [team, await sign(team)]))),
  ];
  return {
    project,
    settings: {
      RECORDGATE_KEYS: JSON.stringify(keys),
      RECORDGATE_ISSUERS: JSON.stringify([{ project, issuer: 'soak', audience: 'soak', secret }]),
      // One user does the work of a whole team.
      RECORDGATE_MAX_USER_REQUESTS_PER_SECOND: '10000',
    },
    headers: Object.fromEntries(
      bearers.map(([caller, text]) => [caller, { authorization: `Bearer ${text}` }]),
    ),
  };
}
