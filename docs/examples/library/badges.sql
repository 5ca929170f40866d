-- Runs after reports.sql.
CREATE TABLE badge (member_id int PRIMARY KEY, caption text);

UPDATE badge SET caption = member.name FROM member WHERE member.id = badge.member_id;
