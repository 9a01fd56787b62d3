import { own } from "../records.js";

/** What to say of an unknown key: `instead` of a spelling suggestion, or `otherwise` when there is none. */
export interface Advice {
  readonly instead?: string;
  readonly otherwise?: string;
}

/** Settings that people bring from other libraries, where the nearest spelling would mislead. */
const FOREIGN: Readonly<Record<string, string>> = {
  required: "A variable is required unless it has optional: true",
  enum: "Did you mean choices?",
  values: "Did you mean choices?",
  env: "To read another name, write keys: { env: NAME }; settings by environment go under envs",
  format: "Did you mean type?",
  doc: "Did you mean description?",
  regex: "Did you mean pattern?",
  sensitive: "Did you mean secret?",
  devDefault: 'Write envs: { development: { default: ... } }, or "!production" for all but that one',
};

/** Advice on an unknown key among a variable's settings. */
export function adviseOnSetting(key: string): Advice {
  const isEnv = /^(?:development|test|staging|production|dev|prod|ci)\b/.test(key);
  return {
    instead: isEnv ? "Settings for one environment go under envs" : own(FOREIGN, key),
    otherwise: "The variables of a namespace go under vars",
  };
}

/** Advice on an unknown key under `config`, or under one of its environments. */
export function adviseOnHeader(key: string): Advice {
  if (/^[A-Z][A-Z\d_]*$/.test(key)) return { instead: "Variables go at the top level, not under config" };
  return { otherwise: "A provider's options go under options, and environments under envs" };
}
