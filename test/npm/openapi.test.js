// filterql_openapi passes a validator, real pages pass its schema, and the parameters that it lists work
import assert from "node:assert/strict";
import { test } from "node:test";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { createDatabase, value } from "./database.js";

const client = await createDatabase("openapi", `
  CREATE EXTENSION filterql;
  CREATE TYPE stage AS ENUM ('draft', 'sent');
  CREATE TYPE pair AS (a int, b text);
  CREATE DOMAIN counter AS int;
  CREATE TABLE payers (id int PRIMARY KEY, name text NOT NULL);
  CREATE TABLE bills (id bigint PRIMARY KEY, payer_id int REFERENCES payers, stage stage, sum numeric NOT NULL, ratio real,
    paid boolean, at timestamptz, local timestamp, day date, span interval, cash money, uid uuid, tags text[], sizes int[],
    stages stage[], pair pair, pairs pair[], n counter, bytes bytea, host inet, spot point, doc jsonb, "odd ""name""" text);
  CREATE TABLE lines (id int PRIMARY KEY, bill_id bigint REFERENCES bills, sku text);
  INSERT INTO payers VALUES (1, 'Acme');
  INSERT INTO bills VALUES (1, 1, 'sent', 1.5, 'Infinity', true, '2024-03-10 12:00Z', '2024-03-10 12:00', '2024-03-10', '1 day', 2,
    gen_random_uuid(), '{a,NULL}', '{1}', '{draft}', (1, 'b'), ARRAY[(1, 'b')::pair], 3, 'x', '::1', '(1,2)', '{"kind": "7"}', 'x');
  INSERT INTO bills (id, sum, doc) VALUES (2, 'NaN', '[1]'), (9007199254740993, 0, NULL);
  INSERT INTO lines VALUES (1, 1, 'a'), (2, 1, NULL), (3, 1, 'c')`);

const declared = {
  cursor: true, total: 2, resource: "invoices", page_size: { default: 2 },
  fields: {
    id: { as_text: true }, stage: { values: true }, sum: { description: "In euros" }, at: {}, paid: {}, sizes: { as_text: true },
    tags: { values: ["a", "b"] }, ratio: { returned: false }, kind: { path: "doc.kind", type: "number" },
    place: { x: "sum", y: "n" }, who: { path: "payer.name" },
    payer: { relation: "payers", fields: ["name"] },
    lines: { relation: "lines", limit: 2, fields: { sku: {}, bill: { relation: "bills", fields: ["day"] } } },
  },
};
const endpoints = { declared, "every column": {}, "any document": { document: "doc" }, nothing: { fields: [] } };
const ajv = addFormats(new Ajv({ allowUnionTypes: true }));

const describe = (options, dialect) => value(client, "filterql_openapi('bills', $1, $2)", [options, dialect]);
const pageSchema = (operation) => ajv.compile(operation.responses[200].content["application/json"].schema);
const validate = (get) => new Validator().validate({ openapi: "3.1.0", info: { title: "Bills", version: "1" }, paths: { "/bills": { get } } });

// Values that a client which knows only the schema could send; none where it would have to know the syntax
function samples(schema) {
  if (schema.type === "array") return samples(schema.items);
  return schema.enum ?? { integer: [1], number: [1.5], boolean: [true] }[schema.type] ?? [];
}

for (const dialect of ["oro", "kix", "ddeco", "shipstream", "tape", "odata", "cql2", "mongodb", "filterql"]) {
  for (const [name, options] of Object.entries(endpoints)) {
    test(`${dialect}: ${name}`, async () => {
      const operation = await describe(options, dialect);
      const passes = pageSchema(operation);
      const requests = [""];

      assert.deepEqual(await validate(operation), { valid: true });
      assert.equal(new Set(operation.parameters.map((each) => each.name)).size, operation.parameters.length);
      for (const { name, schema } of operation.parameters) {
        ajv.compile(schema);
        requests.push(...samples(schema).map((sample) => new URLSearchParams({ [name]: sample }).toString()));
      }
      for (const request of requests) {
        const page = await value(client, "filterql_page('bills', $1, $2, $3)", [`?${request}`, options, dialect]);

        assert.ok(passes(page), `${request}: ${ajv.errorsText(passes.errors)}`);
      }
    });
  }
}

test("includes, aggregations and the page after a cursor", async () => {
  const passes = pageSchema(await describe(declared, "oro"));
  const ask = (more) => value(client, "filterql_page('bills', $1, $2)", [`include=payer,lines.bill&filter[aggregations]=id max${more}`, declared]);
  const first = await ask("");
  const second = await ask(`&cursor=${first.next_cursor}`);

  assert.equal(first.rows[0].lines.length, 2);
  assert.equal(second.rows[0].id, "9007199254740993");
  assert.ok(passes(first) && passes(second), ajv.errorsText(passes.errors));

  first.rows[0].lines[0].bill.day = 7;
  assert.ok(!passes(first));
});

test("the validator can refuse", async () => {
  const operation = await describe(declared, "oro");

  operation.parameters[0].in = "nowhere";
  assert.equal((await validate(operation)).valid, false);
});
