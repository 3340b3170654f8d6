BEGIN TRANSACTION;
CREATE TABLE feeds (name TEXT PRIMARY KEY, used_at BIGINT NOT NULL, listened_at BIGINT NOT NULL);
CREATE TABLE items (name TEXT PRIMARY KEY);
INSERT INTO "items" VALUES('ILS-27-LOC');
INSERT INTO "items" VALUES('VOR');
INSERT INTO "items" VALUES('DME');
INSERT INTO "items" VALUES('NDB');
CREATE TABLE partitions (topic TEXT, number INTEGER, owner TEXT NOT NULL, epoch BIGINT NOT NULL,
            next_offset BIGINT, fingerprint TEXT, read_at BIGINT, topic_id TEXT, PRIMARY KEY (topic, number));
INSERT INTO "partitions" VALUES('radiowatch.events',0,'worker',2,12,'11:0123456789abcdef',1773000000000000,NULL);
CREATE TABLE queries (name TEXT PRIMARY KEY, owner TEXT NOT NULL, epoch BIGINT NOT NULL,
            read_through BIGINT, memory TEXT);
CREATE TABLE radiowatch_format (version INTEGER NOT NULL, store_id TEXT NOT NULL);
INSERT INTO "radiowatch_format" VALUES(2,'9da3281f9626');
CREATE TABLE records (seq INTEGER PRIMARY KEY, subject TEXT NOT NULL, key TEXT NOT NULL, body TEXT NOT NULL,
            UNIQUE (subject, key));
INSERT INTO "records" VALUES(1,'ILS-27-LOC','f18d7013a0f07e1f80ed2549','["e","ILS-27-LOC","commission",-15897600000000,null,null,null,0,{"model":"LOC-400","station":"Північ"},null,null,null]');
INSERT INTO "records" VALUES(2,'ILS-27-LOC','4377bc8f4655dc80c0e9fbdb','["e","ILS-27-LOC","failure",1772359200000001,1772362800000000,null,null,0,null,"carrier \"lost\"",1e-7,1.5]');
INSERT INTO "records" VALUES(3,'ILS-27-LOC','#2:7','["e","ILS-27-LOC","maintenance_start",1772445600000000,null,"job","7",2,null,null,null,null]');
INSERT INTO "records" VALUES(4,'ILS-27-LOC','-0:7','["e","ILS-27-LOC","retract",0,null,null,"7",0,null,null,null,null]');
INSERT INTO "records" VALUES(5,'VOR','db840707b63fe2569eef4841','["e","VOR","failure",1772532000000000,null,"radiowatch:open-row",null,0,null,null,null,null]');
INSERT INTO "records" VALUES(6,'refzabbix:1','eb86f1b8936a43f28eb1edd6','["o","zabbix:1",1772618400000000,"DME"]');
INSERT INTO "records" VALUES(7,'refzabbix:2','7f42f1b4b987fc3d6d1bd80a','["c","zabbix:2",1772622000000000]');
INSERT INTO "records" VALUES(8,'sourceradiowatch.events/0','306568b2c0a0f9217c21793f','["g","radiowatch.events/0",1772704800000000,1772701200000000,"deleted"]');
INSERT INTO "records" VALUES(9,'announcedmodel=LOC-400','6e7d59df37723f546c1d4045','["n","group","model=LOC-400","failure_rate_increase",1772791200000000,"cusum",1772359200000000]');
INSERT INTO "records" VALUES(10,'ILS-27-LOC','a718ed250ca0139a9bdb3f98','["a","item","ILS-27-LOC","failure_rate_increase",1772877600000000,"seen",true]');
INSERT INTO "records" VALUES(11,'NDB','#0:logbook-1','["e","NDB","failure",1772964000000000,null,"logbook-1","logbook-1",0,null,"storm",null,null,"Night shift"]');
INSERT INTO "records" VALUES(12,'NDB','#1:logbook-1','["e","NDB","failure",1772964000000000,1772967600000000,"logbook-1","logbook-1",1,null,null,null,null,"Day shift"]');
INSERT INTO "records" VALUES(13,'NDB','b39d35407d9e24347c875b44','["e","NDB","repair",1773050400000000,null,"radiowatch:status",null,0,null,null,null,null]');
INSERT INTO "records" VALUES(14,'NDB','~89ace3401d642386ed43381a','["e","NDB","heartbeat",1773050460000000,1773050640000000,"radiowatch:status:repair",null,0,null,null,null,null]');
CREATE TABLE refusals (seq BIGINT PRIMARY KEY, body TEXT NOT NULL, digest TEXT, size INTEGER);
INSERT INTO "refusals" VALUES(1,'[1,1798178770599467,"line 1","not valid JSON","not json",1]','209c55cba0468e6eb036490f',59);
CREATE TABLE repeats (item TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "repeats" VALUES('NDB','["NDB",[[true,["fc5a078f672bc8b24c95e1ad",1773050640000000,["e","NDB","heartbeat",1773050460000000,1773050640000000,"radiowatch:status:repair",null,0,null,null,null,null,null]]]]]');
CREATE TABLE snapshot (part INTEGER PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE workers (name TEXT PRIMARY KEY, seen_at BIGINT NOT NULL, lag BIGINT NOT NULL, fitness INTEGER NOT NULL DEFAULT 0, unheard INTEGER NOT NULL DEFAULT 0);
COMMIT;
