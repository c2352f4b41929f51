// MongoDB's queries find the documents that mingo finds, and those that MongoDB does if mongod is on the PATH
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { test } from "node:test";
import { Query } from "mingo";
import { MongoClient } from "mongodb";
import { createDatabase } from "./database.js";
import { everything, orderly, patterns } from "./mongodb_cases.js";

const SERVER_QUERIES = Number(process.env.MONGODB_QUERIES ?? 10000);
const BATCH = 250;
const DOCUMENTS = 40;

const client = await createDatabase("mongodb", `
  CREATE EXTENSION filterql;
  CREATE TABLE scanned (n int, doc jsonb NOT NULL);
  CREATE TABLE indexed (LIKE scanned);
  CREATE INDEX ON indexed USING gin (doc filterql_ops);
  SET enable_seqscan = off; SET jit = off`);

const found = (table) => `array(SELECT n FROM ${table} WHERE filterql_match(doc, query, dialect => 'mongodb') ORDER BY n) AS ${table}`;

// Each batch of queries has new documents.  The reference gives, for each query, the numbers of those that match.
async function compare(cases, count, reference) {
  let matches = 0;

  for (let done = 0; done < count; done += BATCH) {
    const documents = Array.from({ length: DOCUMENTS }, cases.document);
    const queries = Array.from({ length: BATCH }, cases.query);
    const texts = queries.map((query) => JSON.stringify(query));
    const wanted = await reference(documents, queries);

    await client.query("TRUNCATE scanned, indexed");
    await client.query(`WITH added AS (INSERT INTO scanned SELECT n - 1, doc FROM jsonb_array_elements($1) WITH ORDINALITY e(doc, n) RETURNING *)
      INSERT INTO indexed TABLE added`, [JSON.stringify(documents)]);
    const { rows } = await client.query(`SELECT ${found("scanned")}, ${found("indexed")} FROM unnest($1::text[]) query`, [texts]);

    for (const [i, row] of rows.entries()) {
      for (const [table, got] of Object.entries(row)) {
        const wrong = documents.find((_, n) => got.includes(n) !== wanted[i].includes(n));

        if (wrong) assert.fail(`${texts[i]} on ${JSON.stringify(wrong)}, ${table}`);
      }
      matches += wanted[i].length;
    }
  }
  assert.ok(matches > count * DOCUMENTS * 0.1 && matches < count * DOCUMENTS * 0.9, "both answers are common");
}

test("100,000 seeded queries, against mingo", () => compare(orderly(1), 100000, (documents, queries) => queries.map((query) => {
  const compiled = new Query(query);

  return [...documents.keys()].filter((n) => compiled.test(documents[n]));
})));

// A server of its own, on a socket in a new directory
async function startMongod(t) {
  const home = mkdtempSync(`${tmpdir()}/mongod-`);
  const socket = `${home}/mongod.sock`;
  const server = spawn("mongod", ["--dbpath", home, "--bind_ip", socket, "--nounixsocket", "--wiredTigerCacheSizeGB", "0.25"], { stdio: "ignore" });
  const exited = once(server, "exit");
  const mongo = new MongoClient(`mongodb://${encodeURIComponent(socket)}`);

  t.after(async () => {
    await mongo.close();
    server.kill();
    await exited;
    rmSync(home, { recursive: true });
  });
  return (await mongo.connect()).db("test").collection("documents");
}

test("against MongoDB", { skip: spawnSync("mongod", ["--version"]).status !== 0 && "mongod is not on the PATH" }, async (t) => {
  const collection = await startMongod(t);
  const find = async (query) => (await collection.find(query, { projection: { _id: 1 } }).toArray()).map((each) => each._id);
  const reference = async (documents, queries) => {
    await collection.deleteMany({});
    await collection.insertMany(documents.map((document, _id) => ({ ...document, _id })));
    return Promise.all(queries.map(find));
  };

  await t.test("seeded queries", () => compare(everything(1), SERVER_QUERIES, reference));
  await t.test("seeded patterns", () => compare(patterns(1), SERVER_QUERIES, reference));
});
