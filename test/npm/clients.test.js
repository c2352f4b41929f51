// A list, as each HTTP client writes it, finds the rows that it names
import assert from "node:assert/strict";
import { test } from "node:test";
import axios from "axios";
import qs from "qs";
import { createDatabase, value } from "./database.js";

const client = await createDatabase("clients", `
  CREATE EXTENSION filterql;
  CREATE TABLE things (id int PRIMARY KEY, name text, size int);
  INSERT INTO things VALUES (1, 'a,b', 1), (2, 'a', 2), (3, 'b', 3), (4, 'é & ü', 4), (5, 'c', 1)`);

async function ids(request, options) {
  return (await value(client, "filterql_page('things', $1, $2, 'oro')", [request, options])).rows.map((row) => row.id);
}

const writers = {
  axios: (params) => axios.getUri({ url: "/things", params }),
  qs: (params) => qs.stringify(params),
  "qs with brackets": (params) => qs.stringify(params, { arrayFormat: "brackets" }),
  "qs with repeats": (params) => qs.stringify(params, { arrayFormat: "repeat" }),
};
const cases = [
  [{ name: ["a,b", "é & ü"] }, [1, 4]],
  [{ name: ["a,b"] }, [1]],
  [{ name: { in: ["a", "b", "c"] }, size: [1, 2] }, [2, 5]],
  [{ size: { nin: [1, 2], ne: 3 } }, [4]],
  [{ size: { gte: 3 }, name: "" }, [3, 4]],
];

for (const [name, write] of Object.entries(writers)) {
  test(name, async () => {
    for (const [filter, wanted] of cases) {
      assert.deepEqual(await ids(write({ filter }), { client_lists: true, skip_blank: true }), wanted, write({ filter }));
    }
  });
}

test("URLSearchParams", async () => {
  const request = new URLSearchParams([["filter[name]", "a,b"], ["filter[name]", "é & ü"]]).toString();

  assert.deepEqual(await ids(request, { client_lists: true }), [1, 4]);
});

test("empty brackets need no option", async () => {
  assert.deepEqual(await ids(writers["qs with brackets"]({ filter: { name: ["a,b", "c"] } }), {}), [1, 5]);
});
