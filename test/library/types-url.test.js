import { toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

describe("a driver's address", () => {
  const read = (type, A) => sandbox(`config:\nA: { type: ${type} }`).check({ processEnv: { A } });

  test.each([
    [
      "postgresql://u:p@/shop?host=/run/pg",
      { user: "u", password: "p", host: undefined, database: "shop", params: { host: "/run/pg" } },
    ],
    ["file:./dev.db?mode=ro", { scheme: "file", path: "./dev.db", params: { mode: "ro" } }],
    ["sqlite::memory:", { database: ":memory:" }],
    [
      "sqlserver://h:1433;database=x;user=u;password={a;b#};encrypt=true",
      { host: "h", port: 1433, database: "x", user: "u", password: "a;b#", params: { encrypt: "true" } },
    ],
    ["sqlserver://h\\sql;initial catalog=x", { host: "h\\sql", database: "x" }],
    ["mongodb://u:p@a:27017,[::1]:27018/shop?replicaSet=r", "several hosts"],
    ["nats://a:4222,nats://b:4222", "several hosts"],
    ["jdbc:postgresql://h:5432/db", "inside another"],
    ["jdbc:oracle:thin:@h:1521:x", "inside another"],
    ["mysql://u:p@tcp(h:3306)/db", "inside another"],
  ])("%s is a url", async (text, dsn) => {
    expect(toObject((await read("url", text)).config)).toEqual({ A: text });
    const { config, problems } = await read("dsn", text);
    if (typeof dsn === "string") expect(problems[0].message).toContain(dsn);
    else expect(config.a).toMatchObject(dsn);
  });

  test.each([
    "host:5432",
    "file:5432/db",
    "u:p@h/db",
    "mongodb://a:x,b:1/db",
    "mongodb://a:1,/db",
    "https://a:1,b:2",
    "pg://u@",
    "jdbc:",
  ])("%s is not", async (text) => expect((await read("url", text)).ok).toBe(false));
});
