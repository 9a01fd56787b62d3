// Which names mark a secret.

/**
 * The words that mark a secret wherever they stand in a name. This list also decides inferred types and what
 * `secretsOnly` asks a store for, so adding to it would change what existing manifests load.
 */
export const SECRET_WORDS = ["Key", "Secret", "Token", "Password", "Pass", "Credentials"] as const;

const UPPER = SECRET_WORDS.map((word) => word.toUpperCase());

const MAY_BE_SECRET =
  /key|secret|token|pass|pw|pswd|cred|salt|pepper|mnemonic|phrase|auth|bearer|hmac|pat|psk|jwt/i;

const OTHER_SPELLINGS =
  /^(?:[A-Z]*(?:PASSWORD|PASSWD|PSWD|PASSPHRASE|PASSCODE|SECRET|TOKEN|CREDENTIAL)S?|[A-Z]*SECRETKEY[A-Z]*|[A-Z]*(?<!OLD)PWD|[A-Z]+(?:KEYS?|PASS)|KEYS|(?:DB|ROOT|ADMIN)?PW|CREDS|SALT|PEPPER|MNEMONIC|SEEDPHRASE|PSK|AUTHORIZATION|BASICAUTH)$/;
/** Words that count only at the end of a longer name. */
const ENDINGS = /(?:(?:SEED|RECOVERY)_PHRASE|(?:BASIC|REDIS|HTTP|PROXY)_AUTH|_(?:BEARER|HMAC|PAT|JWT))$/;
const LOOKALIKES =
  /^(?:(?:MON|DON|TUR|HOC|JOC|WHIS|VAL|HOT|PUB|PUBLIC|SORT|PASS|SSL|CACHE)KEYS?|(?:BY|COM|EN?COM|OVER|UNDER|SUR|TRES|LOW|HIGH|BAND|MULTI|ASK|LAST)PASS|(?:MAX|MIN|NUM)[A-Z]*TOKENS)$/;
/** A word that makes the name a count or a switch, as in MAX_TOKENS. */
const QUANTITY =
  /^(?:MAX|MIN|NUM|TOTAL|PER|INPUT|OUTPUT|PROMPT|COMPLETION|CONTEXT|THINKING|ENABLE|DISABLE|USE|REQUIRE|SHOW|HIDE)$/;
/** A word that makes the name a setting about a secret, as in TOKEN_TTL. */
const SETTING =
  /^(?:TTL|AGE|EXPIRY|EXPIRES|EXPIRATION|LIFETIME|TIMEOUT|SECONDS|MINUTES|HOURS|DAYS|MS|LENGTH|SIZE|ROUNDS|LIMIT|COUNT|BUDGET|ENABLED|DISABLED|REQUIRED|NAME|ID|ARN|PATH|FILE|DIR|URL|URI|ENDPOINT|HOST|PORT|REGION|HEADER|PREFIX|TYPE|MODE|POLICY|PROVIDER|BACKEND|MANAGER|ALGORITHM|VERSION)$/;

function wordsOf(name: string): string[] {
  return (
    name
      .replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "_")
      .toUpperCase()
      .match(/[A-Z]+/g) ?? []
  );
}

/** Whether one of {@link SECRET_WORDS} is a word of a name, in snake, kebab or camel case. */
export function hasSecretWord(name: string): boolean {
  return MAY_BE_SECRET.test(name) && wordsOf(name).some((word) => UPPER.includes(word));
}

/** Whether one of {@link SECRET_WORDS} ends a name: `DB_PASSWORD`, but not `TOKEN_TTL`. */
export function endsSecret(name: string): boolean {
  const last = name.slice(Math.max(name.lastIndexOf("_"), name.lastIndexOf("-"), name.lastIndexOf(".")) + 1);
  return UPPER.includes(last.toUpperCase()) || SECRET_WORDS.some((word) => name.endsWith(word));
}

const isSecretWord = (word: string): boolean =>
  UPPER.includes(word) || (OTHER_SPELLINGS.test(word) && !LOOKALIKES.test(word));

/** Whether a name is that of a secret itself, rather than of a count or a setting such as `TOKEN_TTL`. */
export function namesSecret(name: string): boolean {
  if (!MAY_BE_SECRET.test(name) || /^(?:OLD_|INIT_)?PWD$/.test(name)) return false;
  const words = wordsOf(name);
  const last = words.findLastIndex(isSecretWord);
  if (words.some((word) => QUANTITY.test(word)) && !endsSecret(name)) return false;
  return last < 0 ? ENDINGS.test(words.join("_")) : !words.slice(last + 1).some((word) => SETTING.test(word));
}

/** Whether a variable of this name is masked. */
export function soundsSecret(name: string): boolean {
  return MAY_BE_SECRET.test(name) && (hasSecretWord(name) || namesSecret(name));
}

/** Whether a variable is secret whichever provider answers. */
export function declaredSecret(variable: { readonly name: string; readonly secret?: boolean }): boolean {
  return variable.secret ?? soundsSecret(variable.name);
}

/** Whether a key inside a value, such as a JSON field or a connection string's, holds a secret. */
export function isSecretField(key: string): boolean {
  if (/^pwd$/i.test(key)) return true;
  const isIndex =
    /(?:^|(?:public|publishable|sort|partition|row|routing|cache|foreign|idempotency)[\W_]?)keys?$/i.test(
      key,
    );
  return !isIndex && namesSecret(key);
}

/** The same for a key that may be `inside` a secret's field, as in `{ "passwords": { "admin": … } }`. */
export function isSecretMember(key: string, inside: boolean): boolean {
  const describes = (word: string): boolean => SETTING.test(word) || /^(?:USER|USERNAME|EMAIL)$/.test(word);
  return isSecretField(key) || (inside && !wordsOf(key).slice(-1).some(describes));
}

/** Whether a parameter of a URL's query holds a secret. */
export function isSecretParameter(key: string): boolean {
  return /^(?:key|auth|jwt|code|sas|sig|(?:.*[\W_])?signature|app_?id)$/i.test(key) || isSecretField(key);
}
