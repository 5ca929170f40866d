-- An update gives a column new values, and leaves some of the old.
CREATE TABLE member (id int PRIMARY KEY, name text NOT NULL);
CREATE TABLE badge (member_id int PRIMARY KEY, caption text);

UPDATE badge SET caption = member.name FROM member WHERE member.id = badge.member_id;
