-- The database, the role that owns it and the role that runs the desk. For psql 15 or later, as a superuser.
\set ON_ERROR_STOP on
\getenv owner_password OWNER_PASSWORD
\getenv desk_password DESK_PASSWORD

BEGIN;
CREATE ROLE pricedesk_owner LOGIN PASSWORD :'owner_password';
CREATE ROLE pricedesk LOGIN PASSWORD :'desk_password';
COMMIT;
CREATE DATABASE pricedesk OWNER pricedesk_owner ENCODING 'UTF8' TEMPLATE template0;
-- `pricedesk grant` lets the second role in.
REVOKE ALL ON DATABASE pricedesk FROM PUBLIC;
