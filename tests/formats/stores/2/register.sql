BEGIN TRANSACTION;
CREATE TABLE acceptance_record (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	stage VARCHAR NOT NULL, 
	recorded_at BIGINT NOT NULL, 
	actor TEXT NOT NULL, 
	document TEXT NOT NULL, 
	CONSTRAINT pk_acceptance_record PRIMARY KEY (id)
);
CREATE TABLE account (
	name VARCHAR NOT NULL, 
	role VARCHAR NOT NULL, 
	password_hash TEXT NOT NULL, 
	created_at BIGINT NOT NULL, districts TEXT DEFAULT '[]' NOT NULL, 
	CONSTRAINT pk_account PRIMARY KEY (name)
);
INSERT INTO "account" VALUES('duty','operator','$argon2id$v=19$m=65536,t=3,p=4$FAGfKryrE+V1+GEJM3F7oA$qZTWUX9OXxn5srYMdZnOMU5faP8tphzzUp/h4L2OHsw',1768525200,'["north"]');
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0005');
CREATE TABLE alert (
	id INTEGER NOT NULL, 
	point VARCHAR NOT NULL, 
	kind VARCHAR NOT NULL, 
	part VARCHAR NOT NULL, 
	opened_at BIGINT NOT NULL, 
	followed_until BIGINT NOT NULL, 
	clear_minutes INTEGER NOT NULL, 
	resolved_at BIGINT, 
	station VARCHAR DEFAULT '' NOT NULL, 
	failed_until BIGINT DEFAULT '0' NOT NULL, 
	closure VARCHAR, 
	text_en TEXT DEFAULT '' NOT NULL, 
	text_zh TEXT DEFAULT '' NOT NULL, 
	quantity VARCHAR, 
	level FLOAT, 
	limit_value FLOAT, 
	told_at BIGINT, 
	reminded_at BIGINT, 
	escalated_at BIGINT, 
	acknowledged_at BIGINT, 
	acknowledged_by TEXT, exceeding_minutes INTEGER DEFAULT '0' NOT NULL, 
	CONSTRAINT pk_alert PRIMARY KEY (id), 
	CONSTRAINT uq_alert_point_kind_opened_at UNIQUE (point, kind, opened_at)
);
INSERT INTO "alert" VALUES(1,'north-3/bedroom-101','unexplained','night',1768489500,1768489560,0,NULL,'north-3',1768489560,NULL,'LAeq: 36 dB(A) was heard, limit 30 dB(A) (CJJ/T 247-2016, 3.0.5)
Time: from 2026-01-15 23:00 (Asia/Shanghai), night
It can be neither tied to one of the station''s machines nor ruled out, so this is no failure and no pass.
To settle it, mend the sensor on a machine or in the plant room that sent no valid data.
No more mail about this point''s unexplained sound follows until it is settled.','等效声级：实测 36 dB(A)，限值 30 dB(A)（CJJ/T 247-2016 第 3.0.5 条）
时间：自 2026-01-15 23:00 起（Asia/Shanghai），夜间
既不能确认来自换热站设备，也不能排除，因此暂不判定超标或达标。
如需查明，请先修复设备上或泵房内没有有效数据的传感器。
查明之前，该测点不再重复发送“声源待查”通知。','laeq',36.0,30.0,1768525200,NULL,NULL,NULL,NULL,0);
CREATE TABLE alert_event (
	id INTEGER NOT NULL, 
	alert_id INTEGER NOT NULL, 
	at BIGINT NOT NULL, 
	action VARCHAR NOT NULL, 
	actor TEXT NOT NULL, 
	note TEXT NOT NULL, 
	CONSTRAINT pk_alert_event PRIMARY KEY (id), 
	CONSTRAINT fk_alert_event_alert_id FOREIGN KEY(alert_id) REFERENCES alert (id)
);
INSERT INTO "alert_event" VALUES(1,1,1768525200,'opened','','');
INSERT INTO "alert_event" VALUES(2,1,1768525200,'notified','','');
CREATE TABLE api_token (
	id VARCHAR NOT NULL, 
	digest VARCHAR NOT NULL, 
	account VARCHAR NOT NULL, 
	label TEXT NOT NULL, 
	scope VARCHAR NOT NULL, 
	created_at BIGINT NOT NULL, 
	expires_at BIGINT, 
	CONSTRAINT pk_api_token PRIMARY KEY (id), 
	CONSTRAINT fk_api_token_account FOREIGN KEY(account) REFERENCES account (name) ON DELETE CASCADE, 
	CONSTRAINT uq_api_token_digest UNIQUE (digest)
);
CREATE TABLE assignment (
	kind VARCHAR NOT NULL, 
	number INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	assignee TEXT NOT NULL, 
	CONSTRAINT pk_assignment PRIMARY KEY (kind, number)
);
INSERT INTO "assignment" VALUES('complaint',1,'north-3','fitter');
INSERT INTO "assignment" VALUES('complaint',2,'north-3','duty');
CREATE TABLE audit (
	id INTEGER NOT NULL, 
	at BIGINT NOT NULL, 
	actor TEXT NOT NULL, 
	action VARCHAR NOT NULL, 
	subject TEXT NOT NULL, 
	detail TEXT NOT NULL, 
	CONSTRAINT pk_audit PRIMARY KEY (id)
);
INSERT INTO "audit" VALUES(1,1768525200,'sample','user-add','','duty: operator, north');
INSERT INTO "audit" VALUES(2,1768525200,'duty','add-complaint','north-3/bedroom-101','#1');
INSERT INTO "audit" VALUES(3,1768525200,'duty','note-complaint','north-3','#1');
INSERT INTO "audit" VALUES(4,1768525200,'duty','plan-complaint','north-3/bedroom-101','#1');
INSERT INTO "audit" VALUES(5,1768525200,'duty','add-complaint','north-3','#2');
INSERT INTO "audit" VALUES(6,1768525200,'duty','close-complaint','north-3','#2');
INSERT INTO "audit" VALUES(7,1768525200,'duty','erase-resident','north-3','#2');
INSERT INTO "audit" VALUES(8,1768525200,'duty','enter-stop-test','north-3/bedroom-101','#1');
CREATE TABLE background (
	id INTEGER NOT NULL, 
	point VARCHAR NOT NULL, 
	part VARCHAR, 
	start BIGINT NOT NULL, 
	"end" BIGINT NOT NULL, 
	levels JSON NOT NULL, 
	"by" TEXT NOT NULL, 
	at BIGINT NOT NULL, 
	withdrawn_at BIGINT, 
	CONSTRAINT pk_background PRIMARY KEY (id)
);
CREATE TABLE calibration (
	point VARCHAR NOT NULL, 
	at BIGINT NOT NULL, 
	record TEXT NOT NULL, 
	CONSTRAINT pk_calibration PRIMARY KEY (point, at)
);
CREATE TABLE checkpoint (
	station VARCHAR NOT NULL, 
	position BIGINT NOT NULL, 
	digest VARCHAR NOT NULL, 
	CONSTRAINT pk_checkpoint PRIMARY KEY (station, position)
);
CREATE TABLE complaint (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	point VARCHAR, 
	start BIGINT NOT NULL, 
	"end" BIGINT NOT NULL, 
	sound VARCHAR NOT NULL, 
	ticket TEXT NOT NULL, 
	received_at BIGINT NOT NULL, 
	"by" TEXT NOT NULL, 
	due DATE NOT NULL, 
	"plan" TEXT NOT NULL, 
	plan_due DATE, 
	work_done_at BIGINT, 
	closed_at BIGINT, 
	closed_by TEXT, 
	finding VARCHAR, 
	level FLOAT, 
	erased_at BIGINT, 
	CONSTRAINT pk_complaint PRIMARY KEY (id)
);
INSERT INTO "complaint" VALUES(1,'north-3','north-3/bedroom-101',1768489200,1768491000,'hum','12345-1',1768525200,'duty','2026-01-23','更换隔振器','2026-01-30',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "complaint" VALUES(2,'north-3',NULL,1768489200,1768491000,'knock','',1768525200,'duty','2026-01-23','',NULL,NULL,1768525200,'duty','undetermined',NULL,1768525200);
CREATE TABLE device (
	point VARCHAR NOT NULL, 
	heard_at BIGINT NOT NULL, 
	status TEXT NOT NULL, 
	first_heard_at BIGINT DEFAULT '0' NOT NULL, 
	faulty BOOLEAN DEFAULT '0' NOT NULL, 
	changed_at BIGINT DEFAULT '0' NOT NULL, faults VARCHAR DEFAULT '' NOT NULL, frame_at BIGINT, clock_offset_s BIGINT, 
	CONSTRAINT pk_device PRIMARY KEY (point)
);
CREATE TABLE evaluator (
	name VARCHAR NOT NULL, 
	joined_at BIGINT NOT NULL, 
	seen_at BIGINT NOT NULL, 
	CONSTRAINT pk_evaluator PRIMARY KEY (name)
);
CREATE TABLE exclusion (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	point VARCHAR, 
	start BIGINT NOT NULL, 
	"end" BIGINT NOT NULL, 
	reason TEXT NOT NULL, 
	"by" TEXT NOT NULL, 
	at BIGINT NOT NULL, 
	withdrawn_at BIGINT, 
	CONSTRAINT pk_exclusion PRIMARY KEY (id)
);
CREATE TABLE export (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	start BIGINT NOT NULL, 
	until BIGINT NOT NULL, 
	made_at BIGINT NOT NULL, 
	actor TEXT NOT NULL, 
	folder TEXT NOT NULL, 
	outcome VARCHAR NOT NULL, 
	manifest_sha256 VARCHAR NOT NULL, 
	survey_due DATE, 
	CONSTRAINT pk_export PRIMARY KEY (id)
);
CREATE TABLE failing (
	alert_id INTEGER NOT NULL, 
	period_start BIGINT NOT NULL, 
	point VARCHAR NOT NULL, 
	part VARCHAR NOT NULL, 
	minutes TEXT NOT NULL, exceeding TEXT DEFAULT '0' NOT NULL, 
	CONSTRAINT pk_failing PRIMARY KEY (alert_id, period_start), 
	CONSTRAINT fk_failing_alert_id FOREIGN KEY(alert_id) REFERENCES alert (id)
);
CREATE TABLE feed (
	point VARCHAR NOT NULL, 
	newest_start BIGINT NOT NULL, 
	sender VARCHAR NOT NULL, 
	sender_at BIGINT NOT NULL, 
	rivals TEXT NOT NULL, 
	frame_at BIGINT, 
	conflict_at BIGINT NOT NULL, 
	heartbeat_at BIGINT NOT NULL, 
	online_since BIGINT NOT NULL, 
	dropped BIGINT, 
	clock_offset_s BIGINT, 
	clock_wrong_since BIGINT, 
	CONSTRAINT pk_feed PRIMARY KEY (point)
);
INSERT INTO "feed" VALUES('north-3/bedroom-101',1768525500,'',0,'{}',1768525200,0,0,0,NULL,NULL,NULL);
CREATE TABLE frame_claim (
	digest VARCHAR NOT NULL, 
	at BIGINT NOT NULL, 
	frames BLOB NOT NULL, 
	CONSTRAINT pk_frame_claim PRIMARY KEY (digest)
);
CREATE TABLE last_round (
	duty VARCHAR NOT NULL, 
	subject VARCHAR NOT NULL, 
	day DATE NOT NULL, 
	CONSTRAINT pk_last_round PRIMARY KEY (duty, subject)
);
CREATE TABLE late_day (
	station VARCHAR NOT NULL, 
	start BIGINT NOT NULL, 
	arrived_at BIGINT NOT NULL, 
	CONSTRAINT pk_late_day PRIMARY KEY (station, start)
);
CREATE TABLE listener (
	name VARCHAR NOT NULL, 
	reported_at BIGINT NOT NULL, 
	changed_at BIGINT NOT NULL, 
	cause_en TEXT NOT NULL, 
	cause_zh TEXT NOT NULL, 
	CONSTRAINT pk_listener PRIMARY KEY (name)
);
CREATE TABLE login (
	digest VARCHAR NOT NULL, 
	account VARCHAR NOT NULL, 
	expires_at BIGINT NOT NULL, 
	CONSTRAINT pk_login PRIMARY KEY (digest), 
	CONSTRAINT fk_login_account FOREIGN KEY(account) REFERENCES account (name) ON DELETE CASCADE
);
CREATE TABLE login_attempt (
	id INTEGER NOT NULL, 
	at BIGINT NOT NULL, 
	name_digest VARCHAR NOT NULL, 
	client VARCHAR NOT NULL, 
	CONSTRAINT pk_login_attempt PRIMARY KEY (id)
);
CREATE TABLE meter_file (
	id INTEGER NOT NULL, 
	point VARCHAR NOT NULL, 
	file_name TEXT NOT NULL, 
	sha256 VARCHAR NOT NULL, 
	instrument TEXT NOT NULL, 
	actor TEXT NOT NULL, 
	at BIGINT NOT NULL, 
	start BIGINT NOT NULL, 
	until BIGINT NOT NULL, 
	seconds FLOAT NOT NULL, 
	interval_s FLOAT NOT NULL, 
	complete BOOLEAN NOT NULL, 
	readings BLOB NOT NULL, 
	CONSTRAINT pk_meter_file PRIMARY KEY (id)
);
CREATE TABLE note (
	id INTEGER NOT NULL, 
	kind VARCHAR NOT NULL, 
	number INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	at BIGINT NOT NULL, 
	"by" TEXT NOT NULL, 
	text TEXT NOT NULL, 
	CONSTRAINT pk_note PRIMARY KEY (id)
);
INSERT INTO "note" VALUES(1,'complaint',1,'north-3',1768525200,'duty','隔振器已短路');
CREATE TABLE outbox (
	id INTEGER NOT NULL, 
	queued_at BIGINT NOT NULL, 
	recipients TEXT NOT NULL, 
	message BLOB NOT NULL, 
	attempts INTEGER NOT NULL, 
	due_at BIGINT, 
	sent_at BIGINT, 
	error TEXT, 
	notice TEXT, 
	station VARCHAR, 
	channel VARCHAR, 
	CONSTRAINT pk_outbox PRIMARY KEY (id)
);
INSERT INTO "outbox" VALUES(1,1768525200,'duty@example.org',X'',0,1768525200,NULL,NULL,'{"v":1,"key":"367c35bdf6904bc6ac266a4b69f5c328","language":"en","items":[{"topic":"unexplained","station":"north-3","station_label":"北区3号换热站 (north-3)","about":"bedroom-101","lines":["LAeq: 36 dB(A) was heard, limit 30 dB(A) (CJJ/T 247-2016, 3.0.5)","Time: from 2026-01-15 23:00 (Asia/Shanghai), night","It can be neither tied to one of the station''s machines nor ruled out, so this is no failure and no pass.","To settle it, mend the sensor on a machine or in the plant room that sent no valid data.","No more mail about this point''s unexplained sound follows until it is settled.","Alert 1. Acknowledge it in the console, or with: quietheat alerts acknowledge 1 --by NAME"],"measured_at":1768489500,"chart":{"point":"north-3/bedroom-101","quantity":"laeq","at":1768489500},"path":"/stations/north-3/bedroom-101","shown_period":["north-3/bedroom-101",1768489440],"escalated":false}]}','north-3',NULL);
CREATE TABLE path (
	point VARCHAR NOT NULL, 
	learnt_at BIGINT NOT NULL, 
	document TEXT NOT NULL, 
	CONSTRAINT pk_path PRIMARY KEY (point, learnt_at)
);
CREATE TABLE pending (
	station VARCHAR NOT NULL, 
	start BIGINT NOT NULL, 
	until BIGINT NOT NULL, 
	marks BIGINT NOT NULL, 
	marked_at BIGINT NOT NULL, 
	CONSTRAINT pk_pending PRIMARY KEY (station, start)
);
CREATE TABLE photo (
	note_id INTEGER NOT NULL, 
	jpeg BLOB NOT NULL, 
	CONSTRAINT pk_photo PRIMARY KEY (note_id), 
	CONSTRAINT fk_photo_note_id FOREIGN KEY(note_id) REFERENCES note (id)
);
INSERT INTO "photo" VALUES(1,X'FFD8FFE000104A46494600010100000100010000FFDB0043000604040504040605050506060607090E0909080809120D0D0A0E1512161615121414171A211C17181F1914141D271D1F2223252525161C292C28242B21242524FFDB00430106060609080911090911241814182424242424242424242424242424242424242424242424242424242424242424242424242424242424242424242424242424FFC0001108000C001003012200021101031101FFC4001F0000010501010101010100000000000000000102030405060708090A0BFFC400B5100002010303020403050504040000017D01020300041105122131410613516107227114328191A1082342B1C11552D1F02433627282090A161718191A25262728292A3435363738393A434445464748494A535455565758595A636465666768696A737475767778797A838485868788898A92939495969798999AA2A3A4A5A6A7A8A9AAB2B3B4B5B6B7B8B9BAC2C3C4C5C6C7C8C9CAD2D3D4D5D6D7D8D9DAE1E2E3E4E5E6E7E8E9EAF1F2F3F4F5F6F7F8F9FAFFC4001F0100030101010101010101010000000000000102030405060708090A0BFFC400B51100020102040403040705040400010277000102031104052131061241510761711322328108144291A1B1C109233352F0156272D10A162434E125F11718191A262728292A35363738393A434445464748494A535455565758595A636465666768696A737475767778797A82838485868788898A92939495969798999AA2A3A4A5A6A7A8A9AAB2B3B4B5B6B7B8B9BAC2C3C4C5C6C7C8C9CAD2D3D4D5D6D7D8D9DAE2E3E4E5E6E7E8E9EAF2F3F4F5F6F7F8F9FAFFDA000C03010002110311003F00F3AA28A2BE18FEA93FFFD9');
CREATE TABLE progress (
	station VARCHAR NOT NULL, 
	judged_until BIGINT NOT NULL, 
	round BIGINT NOT NULL, 
	CONSTRAINT pk_progress PRIMARY KEY (station)
);
INSERT INTO "progress" VALUES('north-3',1768489560,1);
CREATE TABLE refusal (
	id INTEGER NOT NULL, 
	digest VARCHAR NOT NULL, 
	at BIGINT NOT NULL, 
	topic TEXT NOT NULL, 
	payload BLOB NOT NULL, 
	reason TEXT NOT NULL, reason_zh TEXT DEFAULT '' NOT NULL, 
	CONSTRAINT pk_refusal PRIMARY KEY (id), 
	CONSTRAINT uq_refusal_digest UNIQUE (digest)
);
CREATE TABLE renaming (
	former VARCHAR NOT NULL, 
	station VARCHAR NOT NULL, 
	judge_from BIGINT, 
	finished_at BIGINT, 
	CONSTRAINT pk_renaming PRIMARY KEY (former)
);
CREATE TABLE repair (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	cause VARCHAR NOT NULL, 
	subject VARCHAR NOT NULL, 
	part VARCHAR NOT NULL, 
	opened_at BIGINT NOT NULL, 
	failed_until BIGINT NOT NULL, 
	opening_record INTEGER, 
	closed_at BIGINT, 
	ending VARCHAR, 
	closing_record INTEGER, 
	CONSTRAINT pk_repair PRIMARY KEY (id)
);
CREATE TABLE replacement (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	equipment VARCHAR NOT NULL, 
	"on" DATE NOT NULL, 
	"by" TEXT NOT NULL, 
	what TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	recorded_at BIGINT NOT NULL, 
	CONSTRAINT pk_replacement PRIMARY KEY (id)
);
CREATE TABLE resident (
	complaint_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	phone TEXT NOT NULL, 
	home TEXT NOT NULL, 
	description TEXT NOT NULL, 
	CONSTRAINT pk_resident PRIMARY KEY (complaint_id), 
	CONSTRAINT fk_resident_complaint_id FOREIGN KEY(complaint_id) REFERENCES complaint (id)
);
INSERT INTO "resident" VALUES(1,'住户','000-0000','3 号楼 101','嗡嗡响');
CREATE TABLE rules (
	fingerprint VARCHAR NOT NULL, 
	document TEXT NOT NULL, 
	CONSTRAINT pk_rules PRIMARY KEY (fingerprint)
);
INSERT INTO "rules" VALUES('2176899b65200e64','{"judging":{},"points":{"bedroom-101":{"id":"bedroom-101","role":"room","building":"residential","room":"A"},"pump-1":{"id":"pump-1","role":"machine_base"}},"limits":{"bedroom-101":[{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.5","part":"day","quantity":"laeq","value":40.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.5","part":"night","quantity":"laeq","value":30.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"day","quantity":"octave_31.5","value":79.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"day","quantity":"octave_63","value":63.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"day","quantity":"octave_125","value":53.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"day","quantity":"octave_250","value":45.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"day","quantity":"octave_500","value":39.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"night","quantity":"octave_31.5","value":72.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"night","quantity":"octave_63","value":55.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"night","quantity":"octave_125","value":44.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"night","quantity":"octave_250","value":35.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"3.0.6","part":"night","quantity":"octave_500","value":29.0}],"pump-1":[{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"5.1.4","part":"day","quantity":"velocity_mm_s","value":10.0},{"limits":"cjj247","source":"CJJ/T 247-2016","clause":"5.1.4","part":"night","quantity":"velocity_mm_s","value":10.0}]}}');
CREATE TABLE silence (
	id INTEGER NOT NULL, 
	subject VARCHAR NOT NULL, 
	start BIGINT NOT NULL, 
	"end" BIGINT NOT NULL, 
	reason TEXT NOT NULL, 
	"by" TEXT NOT NULL, 
	made_at BIGINT NOT NULL, 
	CONSTRAINT pk_silence PRIMARY KEY (id)
);
CREATE TABLE stop_test (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	point VARCHAR NOT NULL, 
	"by" TEXT NOT NULL, 
	stops TEXT NOT NULL, 
	changes TEXT NOT NULL, 
	cancelled BOOLEAN NOT NULL, 
	CONSTRAINT pk_stop_test PRIMARY KEY (id)
);
INSERT INTO "stop_test" VALUES(1,'north-3','north-3/bedroom-101','duty','[["pump-1"]]','[1768496400, 1768496700, 1768497000, 1768497300]',0);
CREATE TABLE task_record (
	id INTEGER NOT NULL, 
	station VARCHAR NOT NULL, 
	task VARCHAR NOT NULL, 
	"on" DATE NOT NULL, 
	"by" TEXT NOT NULL, 
	note TEXT NOT NULL, 
	passed BOOLEAN, 
	answers TEXT NOT NULL, 
	recorded_at BIGINT NOT NULL, 
	cancelled_at BIGINT, 
	CONSTRAINT pk_task_record PRIMARY KEY (id)
);
CREATE INDEX ix_acceptance_record_station ON acceptance_record (station);
CREATE INDEX ix_alert_resolved_at ON alert (resolved_at);
CREATE INDEX ix_alert_station ON alert (station);
CREATE INDEX ix_audit_subject ON audit (subject);
CREATE INDEX ix_background_point ON background (point);
CREATE INDEX ix_exclusion_station ON exclusion (station);
CREATE INDEX ix_export_station ON export (station);
CREATE INDEX ix_meter_file_point ON meter_file (point);
CREATE INDEX ix_outbox_due_at ON outbox (due_at);
CREATE INDEX ix_repair_station ON repair (station);
CREATE INDEX ix_replacement_station ON replacement (station);
CREATE INDEX ix_silence_end ON silence ("end");
CREATE INDEX ix_task_record_station ON task_record (station);
CREATE INDEX ix_alert_event_alert_id ON alert_event (alert_id);
CREATE INDEX ix_failing_point ON failing (point);
CREATE INDEX ix_complaint_station ON complaint (station);
CREATE INDEX ix_complaint_closed_at ON complaint (closed_at);
CREATE INDEX ix_stop_test_station ON stop_test (station);
CREATE INDEX ix_note_kind_number ON note (kind, number);
COMMIT;
