// Requests that odata-query builds find their rows, and patterns match as they do in JavaScript
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import odataQuery from "odata-query";
import { createDatabase, value } from "./database.js";

const buildQuery = odataQuery.default ?? odataQuery;
const client = await createDatabase("odata", `
  CREATE EXTENSION filterql;
  CREATE TABLE makers (id int PRIMARY KEY, name text);
  CREATE TABLE goods (id int PRIMARY KEY, maker_id int REFERENCES makers, name text, price numeric, sold boolean, made timestamptz,
    lasts interval, uid uuid, tags text[], spec jsonb);
  CREATE TABLE offers (id int PRIMARY KEY, good_id int REFERENCES goods, shop text, qty int);
  INSERT INTO makers VALUES (1, 'Acme'), (2, 'Bolt');
  INSERT INTO goods VALUES
    (1, 1, 'Salt & pepper', 2.5, true, '2024-01-31 23:30Z', '1 hour', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{red,big}', '{"size": {"cm": 5}}'),
    (2, 2, 'O''Brien''s 50% + more #1?', 10, false, '2024-02-29 12:00Z', '2 days', NULL, '{Red}', '{"size": {"cm": 12}}'),
    (3, 1, 'Café table', 80, true, '2023-12-31 08:00Z', NULL, NULL, '{}', '{}'),
    (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
  INSERT INTO offers VALUES (1, 1, 'a', 1), (2, 1, 'b', 9), (3, 2, 'a', 9)`);

const options = {
  fields: {
    id: {}, name: {}, price: {}, sold: {}, made: {}, lasts: {}, uid: {}, tags: {}, "spec.size.cm": {},
    maker: { relation: "makers" }, offers: { relation: "offers", fields: { shop: {}, qty: {} } },
  },
};

// As fetch() sends it
const page = (query) => value(client, "filterql_page('goods', $1, $2)", [new URL(buildQuery(query), "http://localhost/goods").href, options]);

const cases = [
  [{ filter: { name: "Salt & pepper" } }, [1]],
  [{ filter: { name: "O'Brien's 50% + more #1?" } }, [2]],
  [{ filter: { name: null } }, [4]],
  [{ filter: { sold: { ne: true } } }, [2, 4]],
  [{ filter: { price: { gt: 2.5, le: 80 }, sold: true } }, [3]],
  [{ filter: { price: { eq: { type: "decimal", value: "2.5" } } } }, [1]],
  [{ filter: { id: { in: [1, 3, 9] } } }, [1, 3]],
  [{ filter: { or: [{ id: 1 }, { and: [{ sold: false }, { price: { ge: 10 } }] }] } }, [1, 2]],
  [{ filter: { not: { or: [{ id: 1 }, { price: { gt: 50 } }] } } }, [2, 4]],
  [{ filter: { not: { name: { contains: "é" } } } }, [1, 2]],
  [{ filter: { "tolower(name)": { startswith: "café" }, "length(name)": { lt: 11 } } }, [3]],
  [{ filter: { made: { ge: new Date(Date.UTC(2024, 0, 1)), lt: new Date(Date.UTC(2024, 1, 1)) } } }, [1]],
  [{ filter: { lasts: { gt: { type: "duration", value: "PT1H" } } } }, [2]],
  [{ filter: { uid: { eq: { type: "guid", value: "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11" } } } }, [1]],
  [{ filter: { spec: { size: { cm: { gt: 10 } } } } }, [2]],
  [{ filter: { maker: { name: "Acme" } } }, [1, 3]],
  [{ filter: { tags: { any: {} } } }, [1, 2]],
  [{ filter: { tags: { any: { [odataQuery.ITEM_ROOT ?? ""]: { in: ["big", "blue"] } } } } }, [1]],
  [{ filter: { offers: { any: { shop: "a", qty: { gt: 5 } } } } }, [2]],
  [{ filter: { offers: { all: { qty: { gt: 5 } } } } }, [2, 3, 4]],
  [{ filter: { name: { type: "alias", name: "n", value: "Café table" } }, aliases: [{ name: "n", value: "Café table" }] }, [3]],
  [{ search: "salt OR table" }, [1, 3]],
  [{ orderBy: ["price desc"], top: 2, skip: 1 }, [2, 1]],
  [{ orderBy: [["maker/name", "desc"], "price"] }, [2, 1, 3, 4]],
];

for (const [query, wanted] of cases) {
  test(buildQuery(query), async () => assert.deepEqual((await page(query)).rows.map((row) => row.id), wanted));
}

test("count, select and expand", async () => {
  const { rows, total } = await page({
    filter: { sold: true }, count: true, top: 1, select: ["id", "spec/size/cm"], expand: { maker: { select: "name" }, offers: {} }, format: "json",
  });

  assert.equal(total, 2);
  assert.deepEqual(rows, [{ id: 1, spec: { size: { cm: 5 } }, maker: { name: "Acme" }, offers: [{ shop: "a", qty: 1 }, { shop: "b", qty: 9 }] }]);
});

test("what is refused is named", async () => {
  await assert.rejects(page({ transform: { groupBy: { properties: ["sold"] } } }), { code: "0A000", message: /\$apply/ });
});

test("the recipe's links lead through every row once", async () => {
  const recipe = readFileSync("../../docs/recipes.md", "utf8").match(/CREATE FUNCTION get_orders.*?END \$\$;/s)[0];
  const ids = [];

  await client.query(`CREATE TABLE orders (id int PRIMARY KEY, name text, weight numeric, tags text[]);
    INSERT INTO orders SELECT n, 'A&B', nullif(n % 3, 0) FROM generate_series(1, 7) n; ${recipe}`);
  for (let link = buildQuery({ filter: { name: "A&B" }, orderBy: "weight", skip: 1, count: true }); link; ) {
    const response = await value(client, "get_orders('/orders', $1)", [new URL(link, "http://localhost").search.slice(1)]);

    assert.equal(response["@odata.count"], 7);
    ids.push(...response.value.map((row) => row.id));
    link = response["@odata.nextLink"];
  }
  assert.deepEqual(ids, [6, 1, 4, 7, 2, 5]);
});

test("3,000 seeded patterns", async () => {
  const atoms = String.raw`a B 1 _ é - . \. \d \D \w \W \s \S \n \v \x41 \u00e9 \/ { } ] [ab] [^a\d] [\W1] [a-é] [\w-.] [--a] [[&&] [^\S\n] [\b] [] [^]`.split(" ");
  const assertions = String.raw`^ $ \b \B (?=a) (?!\d) (?<=a) (?<!\w)`.split(" ");
  const characters = [..."aaB1_é-.A/{}][& \n\r\v\b\u0085\u00a0\u2028\ufeff٣"];
  let seed = 1;
  const pick = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
  const several = (make) => Array.from({ length: pick([1, 2, 2, 3]) }, make).join("");
  const piece = (depth) => pick([
    () => pick(assertions),
    () => pick(atoms),
    () => pick(atoms) + pick(["*", "+", "?", "{2}", "{1,2}?"]),
    () => (depth > 0 ? `(${several(() => piece(depth - 1))}|${piece(0)})` : pick(atoms)),
  ])();
  const texts = ["", ...Array.from({ length: 40 }, () => several(() => pick(characters)))];
  const matching = "array(SELECT filterql_match(jsonb_build_object('a', t), $1, dialect => 'odata') FROM unnest($2::text[]) t)";

  for (let count = 0; count < 3000; count++) {
    const pattern = several(() => piece(1));

    assert.deepEqual(await value(client, matching, [`matchesPattern(a,'${pattern}')`, texts]), texts.map((text) => new RegExp(pattern).test(text)), pattern);
  }
});
