// The manual's JavaScript runs after the SQL above it, and prints what the page shows
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { createDatabase } from "./database.js";

const runners = {
  sql: ["psql", ["-Xq", "-v", "ON_ERROR_STOP=1"]],
  js: [process.execPath, ["--input-type=module"]],
};
const read = (path) => readFileSync(`../../${path}`, "utf8");
const pages = readdirSync("../../docs").filter((page) => page.endsWith(".md") && read(`docs/${page}`).includes("```js\n"));

test("some page has an example", () => assert.notEqual(pages.length, 0));

for (const [number, page] of pages.entries()) {
  const env = { ...process.env, PGDATABASE: `manual_${number}` };

  await createDatabase(env.PGDATABASE, read("test/demo/data.sql"));
  test(page, () => {
    const examples = read(`docs/${page}`).matchAll(/^```(sql|js)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?/gms);

    for (const [, language, input, shown] of examples) {
      const output = execFileSync(...runners[language], { input, env, encoding: "utf8" });

      if (language === "js") assert.equal(output, shown);
    }
  });
}
