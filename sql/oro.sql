\pset format unaligned
\pset tuples_only on

-- Comparison types, as words and as symbols
SELECT f('filter[state]=new');
SELECT f('filter[state][eq]=new', '{"case_sensitive": false}');
SELECT f('filter[qty][neq]=5');
SELECT f('filter[qty]!=5');
SELECT f('filter[qty]<>5');
SELECT f('filter[qty][lt]=20');
SELECT f('filter[qty]<20');
SELECT f('filter[qty][lte]=20');
SELECT f('filter[qty]<=20');
SELECT f('filter[qty][gt]=100');
SELECT f('filter[qty]>100');
SELECT f('filter[qty][gte]=100');
SELECT f('filter%5Bqty%5D%3E%3D100');
SELECT f('filter[qty][exists]=No');
SELECT f('filter[qty]*1');
SELECT f('filter[qty][neq_or_null]=5');
SELECT f('filter[qty]!*5');
SELECT f('filter[name][contains]=r,');
SELECT f('filter[name]~_');
SELECT f('filter[name][not_contains]=in');
SELECT f('filter[name]!~in');
SELECT f('filter[name][starts_with]=10%25');
SELECT f('filter[name]^W');
SELECT f('filter[name][not_starts_with]=W');
SELECT f('filter[name]!^W');
SELECT f('filter[name][ends_with]=M8');
SELECT f('filter[name]$t');
SELECT f('filter[name][not_ends_with]=t');
SELECT f('filter[name]!$t');
SELECT f('filter[name][empty]=yes');
SELECT f('filter[spec][empty]=false');
SELECT f('filter[ok]=YES');
SELECT f('filter[qty][gt]=5&filter[qty][gt]=20');
SELECT f('filter[spec][size][mm][gt]=10');

-- Lists and ranges
SELECT f('filter[id]=1,3');
SELECT f('filter[qty]=5..20');
SELECT f('filter[qty][neq]=5..20');
SELECT f('filter[qty][neq_or_null]=0,20..100');
SELECT f('filter[name]=Washer,+flat');
SELECT f('filter[state]=new,scrap');
SELECT f('filter[state]=new,scrap', '{"fields": {"state": {"list": true}}}');
SELECT f('filter[due]=2024-03-10,2024-02-29');

-- Periods
SELECT f('filter[made]=2024-03');
SELECT f('filter[made]=2024-03-10T23');
SELECT f('filter[made]=2024-03-09T23:30');
SELECT f('filter[made][neq]=2024-03-10');
SELECT f('filter[made][lte]=2024-03-10');
SELECT f('filter[due]=2024-03..2024-12');
SELECT f('filter[made]=2024');
SELECT f('filter[made]=2024', '{"fields": {"made": {"type": "timestamp"}}}');

-- Collections
SELECT f('filter[tags]=wire,Steel');
SELECT f('filter[tags][neq]=zinc');
SELECT f('filter[tags][neq_or_null]=zinc');
SELECT f('filter[tags][exists]=true');
SELECT f('filter[tags][contains]=zinc,steel');
SELECT f('filter[tags][not_contains]=wire,steel');
SELECT f('filter[tags][not_contains]=wire,steel', '{"fields": {"tags": {"array": true}}}');
SELECT f('filter[sizes]=4..8');
SELECT f('filter[spec.holes.mm][contains]=2,3');

-- Search
SELECT f('filter[searchQuery]=state = new or state = used and integer qty > 10');
SELECT f('filter[searchQuery]=state = new or (state = used AND decimal qty >= 100)');
SELECT f('filter[searchQuery]=qty!=5 and qty<21 and qty <= 20');
SELECT f('filter[searchQuery]=text name ~ "BOL wir"');
SELECT f('filter[searchQuery]=name !~ olt');
SELECT f('filter[searchQuery]=name like OLT or name starts_with Wa');
SELECT f('filter[searchQuery]=name notlike N');
SELECT f($f$filter[searchQuery]=qty in (5, 20) or state !in ('new', New, used, "")$f$);
SELECT f('filter[searchQuery]=datetime made >= "2024-03-11 00:00:00" and name exists');
SELECT f('filter[searchQuery]=name notexists');
SELECT f('filter[searchQuery]=allText like LOSS');
SELECT f('filter[searchQuery]=allText !~ zinc');
SELECT f('filter[searchText]=matt+SCRAP');
SELECT f('filter[searchText]=matt+SCRAP+hex', '{"fields": {"name": {}, "qty": {}, "state": {"operators": ["eq"]}}}');

-- Errors
SELECT f('filter[qty][exists]=maybe');
SELECT f('filter[qty][gtt]=5');
SELECT f('filter[qty]=5..');
SELECT f('filter[tags]=a..z');
SELECT f('filter[qty][gt]>5');
SELECT f('filter[qty]');
SELECT f('filter[qty=5');
SELECT f('filter[qty][]=5');
SELECT f('filters[qty]=5');
SELECT f('qty:5', '{}', 'oro');
SELECT f('filter[searchQuery]=qty >');
SELECT f('filter[searchQuery]=qty = 5 nor qty = 6');
SELECT f('filter[searchQuery]=(qty = 5');
SELECT f('filter[searchQuery]=qty = 5)');
SELECT f('filter[searchQuery]=qty liek 5');
SELECT f('filter[searchQuery]=integer qty = five');
SELECT f('filter[searchQuery]=name = "nut');
SELECT f('filter[searchText]=');
