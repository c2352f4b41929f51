import { after } from "node:test";
import pg from "pg";

// A connection to a new database, which is closed after the file's tests
export async function createDatabase(name, statements) {
  const home = new pg.Client();
  await home.connect();
  await home.query(`CREATE DATABASE ${name}`);
  await home.end();

  const client = new pg.Client({ database: name });
  await client.connect();
  after(() => client.end());
  await client.query(statements);
  return client;
}

export async function value(client, expression, parameters) {
  return (await client.query(`SELECT ${expression} AS value`, parameters)).rows[0].value;
}
