// Seeded MongoDB queries, documents and patterns

const SCALARS = [0, 1, 2, 3, -1, -4, 2.5, 6.5, 1e19, "", "a", "ab", "B", "1", "é", "2024-01-31", true, false, null];
const TYPES = ["string", "object", "array", "bool", "null", "number", 2, 3, 4, 8, 10];

function chance(seed) {
  const pick = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];

  return { pick, several: (counts, make) => Array.from({ length: pick(counts) }, make) };
}

// Queries whose members are made by test(), given the same for queries one level further down
function queries({ pick, several }, test) {
  const junction = (depth) => [pick(["$and", "$or", "$nor"]), several([1, 2, 3], () => query(depth - 1))];
  const member = (depth) => (depth > 0 && pick([1, 0, 0, 0, 0, 0]) ? junction(depth) : test(depth, query));
  const query = (depth) => Object.fromEntries(several([1, 1, 1, 1, 1, 1, 2, 2, 0], () => member(depth)));

  return () => query(2);
}

const ordering = ({ pick }, bounds) => ({ [pick(["$gt", "$gte", "$lt", "$lte"])]: pick(bounds) });
const regex = ({ pick }) => ({ $regex: pick(["^a", "^b", "b$", "^\\d", "^a.", "^$"]), $options: pick(["", "i"]) });

// All that MongoDB and filterql have in common
export function everything(seed) {
  const random = chance(seed);
  const { pick, several } = random;

  // The keys come in one order, since that counts in MongoDB's equality
  const keys = () => ["0", "1", "a", "b", "a.b"].filter((key) => pick(/^[ab]$/.test(key) ? [1, 1, 0] : [1, 0, 0, 0]));
  const object = (depth) => Object.fromEntries(keys().map((key) => [key, value(depth - 1)]));
  const array = (depth) => several([0, 1, 2, 2, 3], () => value(depth - 1));
  const scalar = () => pick(SCALARS);
  const value = (depth) => pick(depth > 0 ? [scalar, scalar, object, array, array] : [scalar])(depth);
  const operand = () => value(pick([0, 0, 0, 1, 1, 2]));
  const path = () => several([1, 1, 1, 2, 2, 3, 4], () => pick(["a", "a", "b", "b", "0", "0", "1", "01"])).join(".");

  const operator = (depth, query) => pick([
    () => ({ [pick(["$eq", "$ne"])]: operand() }),
    () => ({ [pick(["$eq", "$ne"])]: null }),
    () => ordering(random, SCALARS),
    () => ordering(random, [0, 1, 2.5, "a"]),
    () => ({ [pick(["$in", "$nin", "$all"])]: several([0, 1, 2, 2, 4], operand) }),
    () => ({ $exists: pick([true, false, 1, 0]) }),
    () => ({ $type: pick([pick(TYPES), several([1, 2], () => pick(TYPES))]) }),
    () => ({ $size: pick([0, 1, 2]) }),
    () => ({ $mod: [pick([2, 3, -3, 2.5]), pick([0, 1, -1])] }),
    () => regex(random),
    ...(depth > 0 ? [
      () => ({ $not: operators(depth - 1, query) }),
      () => ({ $elemMatch: operators(depth - 1, query) }),
      () => ({ $elemMatch: query(depth - 1) }),
      () => ({ $all: several([1, 2], () => ({ $elemMatch: pick([operators, query])(depth - 1, query) })) }),
    ] : []),
  ])();
  const operators = (depth, query) => Object.assign({}, ...several([1, 1, 1, 2], () => operator(depth, query)));

  return {
    query: queries(random, (depth, query) => [path(), pick([1, 0, 0, 0, 0]) ? operand() : operators(depth, query)]),
    document: () => object(5),
  };
}

// What mingo reads as MongoDB does.  It differs on arrays in arrays, on positions, and on a path through
// an array that ends at nothing; and it converts for $mod, and does not look into an array for $type.
// So each key has its role: s is a scalar, n a number, t a list, v either s or t, o an object, l a list of objects.
export function orderly(seed) {
  const random = chance(seed);
  const { pick, several } = random;
  const scalar = () => pick(SCALARS);
  const values = SCALARS.filter((each) => each !== null);
  const list = () => several([0, 1, 2, 2, 3], scalar);
  const object = (depth) => Object.fromEntries([
    ["s", scalar], ["n", () => pick([0, 1, 2, 3, -1, -4, 6])], ["t", list], ["v", pick([scalar, list])],
    ...(depth > 0 ? [["o", () => object(depth - 1)], ["l", () => several([0, 1, 2, 3], () => object(depth - 1))]] : []),
  ].filter(() => pick([1, 1, 1, 0])).map(([key, make]) => [key, make()]));

  const comparison = () => pick([
    () => ({ [pick(["$eq", "$ne"])]: pick(values) }),
    () => ({ [pick(["$in", "$nin"])]: several([0, 1, 2, 4], () => pick(values)) }),
    () => ordering(random, values),
    () => ({ ...ordering(random, [0, 1, 2.5]), ...ordering(random, [1, 3]) }),
    () => regex(random),
  ])();
  const test = (depth, query) => pick([
    () => [pick(["s", "v", "t", "l.s", "l.n"]), comparison()],
    () => [pick(["s", "v", "t", "l.s", "l.n"]), pick([pick(values), { $not: comparison() }])],
    () => [pick(["s", "v", "t", "o", "l"]), pick([null, { $ne: null }, { $in: [null, 1] }, { $exists: pick([true, false]) }, { $size: pick([0, 1, 2]) }])],
    () => [pick(["t", "v", "o"]), { [pick(["$eq", "$ne"])]: pick([list(), object(0)]) }],
    () => ["t", { $all: several([0, 1, 2], () => pick(values)) }],
    () => [pick(["t", "v"]), { $elemMatch: comparison() }],
    () => ["s", { $type: pick(["string", "bool", "number"]) }],
    () => ["n", { $mod: [pick([2, 3]), pick([0, 1, -1])] }],
    ...(depth > 0 ? [() => ["l", { $elemMatch: { ...query(depth - 1), n: comparison() } }]] : []),
  ])();

  return {
    query: queries(random, (depth, query) => {
      const [path, condition] = test(depth, query);

      return [pick(["", "", "o."]) + path, condition];
    }),
    document: () => object(2),
  };
}

// Left out is what PCRE's shortcuts get wrong: \S?\v misses a line separator, and (?=a)-*A under i misses "--A"
export function patterns(seed) {
  const { pick, several } = chance(seed);
  const atoms = String.raw`a A k B 1 _ é É - . \. \d \D \w \W \s \S [\h] \H [\v] \V [^\n] (?:\N) \n \x41 \x{e9} \012 \o{101} \cJ \e \/ { } ] \Qa.\E \pN \P{N} \p{Lu}
    [ab] [^a\d] [\W1] [^\W\d] [\D\S] [a-k] [A-c] [\w.-] [--a] [[&&] [^\S\n] [\b] []a] [^]a] [a\Q]\E] [é] [[:alpha:]] [[:^alpha:]1] [^[:upper:]] [[:punct:]]`.split(/\s+/);
  const others = [...String.raw`^ ^ $ \b \B \A \z \Z \K (?:\R|a) (?=[aB]) (?!\d) (?<=a) (?<!\w) (?i) (?-i) (?m) (?s) (?x) (?#a) |`.split(" "), " ", "#a\n"];
  const characters = [..."aaAkKB1_éÉ-./{}][& \n\n\r\v\b\u001b\u0085\u00a0\u2028٣"];
  const run = (make) => several([1, 2, 2, 3], make).join("");
  const piece = (depth) => pick([
    () => pick(others),
    () => pick(atoms),
    () => pick(atoms),
    () => pick(atoms) + pick(["*", "+", "?", "{2}", "{1,2}?"]),
    () => (depth > 0 ? `(${pick(["", "?:", "?i:", "?-i:", "?sm:", "?|"])}${run(() => piece(depth - 1))}|${piece(0)})` : pick(atoms)),
  ])();

  const loose = (after = ["", "", "", "\\b", "(?!1)"]) => run(() => pick(["a", "1", ".", "\\w", "[aB]", "(?:a|aB)"]) + pick(["", "", "*", "+", "?", "*?"]) + pick(after));
  const withReference = () => `${pick(["", loose()])}${pick([".", "[aB]", "a+"])}(${loose([""])}${pick(["", "|B"])})${pick(["", loose()])}\\1${pick(["", "", "+", "*", "{2}", "\\1"])}${pick(["", "$", "\\x31", "|^1$"])}`;
  const text = () => pick([several([0, 1, 2, 2, 3, 4], () => pick(characters)), several([2, 3, 4, 6], () => pick([..."aaAB1-"]))]).join("");

  return {
    query: () => ({ a: { $regex: pick(["", "", "^"]) + (pick([1, 1, 1, 0]) ? run(() => piece(1)) : withReference()), $options: pick(["", "", "i", "m", "s", "x", "imsxu"]) } }),
    document: () => ({ a: text() }),
  };
}
