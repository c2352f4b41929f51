\pset format unaligned
\pset tuples_only on

-- Comparers
SELECT f('state:eq:"NEW"');
SELECT f($f$STATE : Eq : 'new'$f$);
SELECT f('state:ne:"new"');
SELECT f('qty:lt:20');
SELECT f('qty:le:20');
SELECT f('qty:ge:100');
SELECT f('qty:gt:1,000');
SELECT f('mass:eq:1,500.50');
SELECT f('mass:lt:-1e0');
SELECT f('ok:eq:true');
SELECT f($f$state:in:["scrap", 'Used']$f$);
SELECT f('qty:in:[]');
SELECT f('qty:not:[0,5]');
SELECT f('qty:notin:[]');
SELECT f('name:like:"; a:b"');
SELECT f($f$name:startswith:"d'arcy \\"$f$);
SELECT f($f$name:endswith:"\u004eUT"$f$);
SELECT f('tags:all:["ZINC","steel","zinc"]');
SELECT f('sizes:all:[3,4]');
SELECT f('sizes:all:[3,4.5]');
SELECT f('sizes:all:[]');
SELECT f('tags:not:["steel"]');
SELECT f('SPEC.Size.MM:gt:10');
SELECT f('made:le:"2024-03-10"');
SELECT f('made:gt:"2024-03-10"');
SELECT f('due:eq:"2024-03-10T15:00:00"');

-- Separators
SELECT f('qty:gt:1,000,state:eq:"used"');
SELECT f('state:eq:"used",qty:lt:100;');
SELECT f('; state:eq:"new";; qty:gt:5');
SELECT f('/parts/?filter=state:eq:%22scrap%22&Page=2&PageSize=1');

-- Errors
SELECT f('mass:gt:1,5');
SELECT f('mass:gt:0,500');
SELECT f('mass:gt:1.500,000');
SELECT f('qty:in:[1,000]');
SELECT f('qty:in:5');
SELECT f('qty:eq:[5]');
SELECT f('state:eq:new');
SELECT f('state:eq:');
SELECT f('state:eq:"new" qty:gt:5');
SELECT f('state:equal:"new"');
SELECT f('state:equal:"new"', '{}', 'ddeco');
SELECT f('state:eq:"new');
SELECT f('state:eq:"new";qty');
SELECT f(':eq:5');
SELECT f('due:eq:2024-03-10');
SELECT f('due:lt:"10-03-2024"');
SELECT f('name:gt:"w"');
SELECT f('qty:like:"2"');
