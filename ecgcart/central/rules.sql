-- What the central server itself enforces and records, whichever client connects. `roles.set_up` installs it.
-- With pg_temp last in each search path, a temporary table cannot stand in for a real one.

CREATE FUNCTION rule_holds(role_name text) RETURNS boolean LANGUAGE sql STABLE SET search_path = public, pg_temp AS $$
    SELECT pg_has_role('ecgcart_' || role_name, 'USAGE')
$$;

-- Only then may a row keep a signer and a time from elsewhere. Its audit row names the administrator as well.
CREATE FUNCTION rule_restoring() RETURNS boolean LANGUAGE sql STABLE SET search_path = public, pg_temp AS $$
    SELECT coalesce(current_setting('ecgcart.restoring', true), '') = 'on' AND rule_holds('administrator')
$$;

CREATE FUNCTION rule_signer() RETURNS text LANGUAGE sql STABLE SET search_path = public, pg_temp AS $$
    SELECT coalesce((SELECT name FROM signers WHERE account = session_user), session_user)
$$;

CREATE FUNCTION rule_require(role_name text, deed text) RETURNS void
LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    IF NOT rule_holds(role_name) THEN
        RAISE insufficient_privilege USING MESSAGE = format('only the %s role may %s', role_name, deed);
    END IF;
END $$;

-- Before a row is written: refuse it, or put the server's own name and time in it.

CREATE FUNCTION rule_sign() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
DECLARE
    -- The client chooses the zone in which the time is written, and nothing more.
    zone text := coalesce(substring(NEW.confirmed_at FROM '[+-](?:0[0-9]|1[0-4]):[0-5][0-9]$'), '+00:00');
BEGIN
    IF NEW.confirmed_by IS NULL AND NEW.action <> 'confirmed' THEN
        NEW.confirmed_at := NULL;
        NEW.confirmed_account := NULL;
    ELSIF NOT rule_restoring() THEN
        PERFORM rule_require('reviewer', 'confirm an ECG');
        NEW.at := clock_timestamp();
        NEW.author := rule_signer();
        NEW.confirmed_by := NEW.author;
        NEW.confirmed_account := session_user;
        NEW.confirmed_at := to_char((NEW.at AT TIME ZONE 'UTC') + zone::interval, 'YYYY-MM-DD"T"HH24:MI:SS.US') || zone;
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION rule_new_ecg() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    IF NOT rule_restoring() THEN
        IF NEW.confirmed OR NEW.deleted THEN
            PERFORM rule_require('reviewer', 'confirm or delete an ECG');
        END IF;
        NEW.sent_by := session_user;
        NEW.confirmed_by := CASE WHEN NEW.confirmed THEN rule_signer() END;
        NEW.confirmed_account := CASE WHEN NEW.confirmed THEN session_user END;
        NEW.confirmed_at := CASE WHEN NEW.confirmed THEN clock_timestamp() END;
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION rule_changed_ecg() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
DECLARE
    flags text[] := '{rejected, deleted, untold, void}';
    made versions;
    alters boolean := NEW.rejected <> OLD.rejected;
BEGIN
    IF NEW.version = OLD.version THEN
        IF to_jsonb(NEW) - flags <> to_jsonb(OLD) - flags OR NEW.void < OLD.void THEN
            RAISE insufficient_privilege USING MESSAGE = 'what an ECG says changes only with a new version';
        END IF;
    ELSE
        SELECT * INTO made FROM versions WHERE ecg_id = NEW.id AND number = NEW.version;
        IF NOT FOUND THEN
            RAISE insufficient_privilege USING MESSAGE = 'what an ECG says changes only with a new version';
        END IF;
        NEW.confirmed := made.confirmed_by IS NOT NULL;
        NEW.confirmed_by := made.confirmed_by;
        NEW.confirmed_account := made.confirmed_account;
        NEW.confirmed_at := made.confirmed_at::timestamptz;
        IF NEW.confirmed AND NOT rule_restoring()
            AND (made.confirmed_account IS DISTINCT FROM session_user::text OR made.at < now()) THEN
            RAISE insufficient_privilege USING MESSAGE = 'an earlier signature cannot be put back';
        END IF;
        alters := alters OR made.action <> 'compared' OR NEW.version < OLD.version
            OR (NEW.patient_id, NEW.family_name, NEW.given_name, NEW.birth_date, NEW.sex, NEW.acquired_at,
                NEW.summary, NEW.critical, NEW.priority)
            IS DISTINCT FROM (OLD.patient_id, OLD.family_name, OLD.given_name, OLD.birth_date, OLD.sex, OLD.acquired_at,
                OLD.summary, OLD.critical, OLD.priority);
    END IF;
    IF NEW.deleted <> OLD.deleted THEN
        PERFORM rule_require('reviewer', 'delete an ECG or bring one back');
    END IF;
    IF (OLD.confirmed OR NEW.confirmed) AND (alters OR NEW.version <> OLD.version) THEN
        PERFORM rule_require('reviewer', 'confirm an ECG or change a confirmed one');
    END IF;
    IF alters AND OLD.sent_by IS DISTINCT FROM session_user::text THEN
        PERFORM rule_require('reviewer', 'change or reject an ECG that another login sent');
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION rule_statement() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    IF (SELECT confirmed FROM ecgs WHERE id = coalesce(NEW.ecg_id, OLD.ecg_id)) THEN
        PERFORM rule_require('reviewer', 'change a confirmed ECG');
    END IF;
    RETURN coalesce(NEW, OLD);
END $$;

CREATE FUNCTION rule_conflict() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    IF 'accepted' IN (NEW.outcome, OLD.outcome) THEN
        PERFORM rule_require('reviewer', 'settle a conflict');
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION rule_event() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    NEW.logged_at := clock_timestamp();
    IF NEW.action IN ('backed up', 'restored') THEN
        PERFORM rule_require('administrator', 'back up or restore');
    ELSIF NEW.action IN ('confirmed', 'deleted', 'undeleted', 'settled') AND NOT rule_restoring() THEN
        PERFORM rule_require('reviewer', 'confirm, delete or settle');
        NEW.at := NEW.logged_at;
        NEW.author := rule_signer();
        NEW.account := NULL;
    END IF;
    -- An event from another archive keeps its first account, but never without the login that brought it.
    NEW.account := coalesce(NEW.account || ' via ', '') || session_user;
    RETURN NEW;
END $$;

CREATE TRIGGER rule_sign BEFORE INSERT ON versions FOR EACH ROW EXECUTE FUNCTION rule_sign();
CREATE TRIGGER rule_new_ecg BEFORE INSERT ON ecgs FOR EACH ROW EXECUTE FUNCTION rule_new_ecg();
CREATE TRIGGER rule_changed_ecg BEFORE UPDATE ON ecgs FOR EACH ROW EXECUTE FUNCTION rule_changed_ecg();
CREATE TRIGGER rule_statement BEFORE INSERT OR DELETE ON statements FOR EACH ROW EXECUTE FUNCTION rule_statement();
CREATE TRIGGER rule_conflict BEFORE INSERT OR UPDATE ON conflicts FOR EACH ROW EXECUTE FUNCTION rule_conflict();
CREATE TRIGGER rule_event BEFORE INSERT ON audit FOR EACH ROW EXECUTE FUNCTION rule_event();

-- As a transaction commits: write each audit row that its client has left out.

CREATE FUNCTION rule_witness(ecg text, deed text, words text, told_by text[], saying text DEFAULT '') RETURNS void
LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    IF NOT EXISTS (
        SELECT FROM audit
        WHERE ecg_id = ecg AND logged_at >= now() AND (told_by IS NULL OR action = ANY (told_by))
            AND (account = session_user OR right(account, length(session_user) + 5) = ' via ' || session_user)
            AND strpos(detail, saying) > 0
    ) THEN
        INSERT INTO audit (uid, at, author, action, ecg_id, detail)
        VALUES (left(md5(random()::text || clock_timestamp()), 16), clock_timestamp(), rule_signer(), deed, ecg,
            'Noted by the server: ' || words);
    END IF;
END $$;

CREATE FUNCTION rule_witness_ecg() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
DECLARE
    deed text;
BEGIN
    IF TG_OP = 'INSERT' THEN
        PERFORM rule_witness(NEW.id, 'stored', 'a new ECG', '{stored}');
        RETURN NULL;
    END IF;
    FOREACH deed IN ARRAY array_remove(ARRAY[
        CASE WHEN NEW.rejected > OLD.rejected THEN 'rejected' WHEN NEW.rejected < OLD.rejected THEN 'accepted' END,
        CASE WHEN NEW.deleted > OLD.deleted THEN 'deleted' WHEN NEW.deleted < OLD.deleted THEN 'undeleted' END,
        CASE WHEN NEW.void > OLD.void THEN 'voided' END
    ], NULL) LOOP
        PERFORM rule_witness(NEW.id, deed, 'no reason given', ARRAY[deed]);
    END LOOP;
    IF (NEW.patient_id, NEW.family_name, NEW.given_name, NEW.birth_date, NEW.sex, NEW.acquired_at)
        IS DISTINCT FROM (OLD.patient_id, OLD.family_name, OLD.given_name, OLD.birth_date, OLD.sex, OLD.acquired_at) THEN
        PERFORM rule_witness(NEW.id, 'corrected', format('from %s to %s',
            concat_ws('; ', OLD.patient_id, OLD.family_name, OLD.given_name, OLD.birth_date, OLD.sex, OLD.acquired_at),
            concat_ws('; ', NEW.patient_id, NEW.family_name, NEW.given_name, NEW.birth_date, NEW.sex, NEW.acquired_at)),
            '{corrected, moved}', coalesce(' to ID ' || NEW.patient_id, ' to no ID'));
    END IF;
    IF NEW.version <> OLD.version THEN
        PERFORM rule_witness(NEW.id, 'changed', format('from version %s to %s', OLD.version, NEW.version),
            ARRAY(SELECT action FROM versions WHERE ecg_id = NEW.id AND number = NEW.version));
    ELSIF NEW.untold <> OLD.untold THEN
        PERFORM rule_witness(NEW.id, 'changed', 'whether anyone has been told', '{told}');
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION rule_witness_version() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    IF NEW.action NOT IN ('stored', 'corrected', 'moved', 'compared', 'reviewed', 'confirmed') THEN
        RAISE insufficient_privilege USING MESSAGE = 'that action makes no version';
    END IF;
    PERFORM rule_witness(NEW.ecg_id, NEW.action, 'version ' || NEW.number, ARRAY[NEW.action]);
    IF NEW.confirmed_by IS NOT NULL AND NEW.action <> 'stored' THEN
        PERFORM rule_witness(NEW.ecg_id, 'confirmed', 'version ' || NEW.number, '{confirmed}');
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION rule_witness_statement() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    PERFORM rule_witness(coalesce(NEW.ecg_id, OLD.ecg_id), 'changed', 'the index of its statements',
        '{stored, corrected, moved, compared, reviewed, confirmed, changed}');
    RETURN NULL;
END $$;

CREATE FUNCTION rule_witness_conflict() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
    IF NEW.outcome = 'accepted' AND NOT rule_restoring() THEN
        PERFORM rule_witness(NEW.ecg_id, 'settled', 'conflict ' || NEW.number, '{settled}');
    ELSIF NOT EXISTS (SELECT FROM audit WHERE ecg_id IN (NEW.other_ecg_id, OLD.ecg_id, OLD.other_ecg_id)
        AND logged_at >= now()) THEN
        PERFORM rule_witness(NEW.ecg_id, 'changed', concat_ws(' ', 'conflict', NEW.number, NEW.outcome), NULL);
    END IF;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER rule_witness_ecg AFTER INSERT OR UPDATE ON ecgs
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION rule_witness_ecg();
CREATE CONSTRAINT TRIGGER rule_witness_version AFTER INSERT ON versions
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION rule_witness_version();
CREATE CONSTRAINT TRIGGER rule_witness_statement AFTER INSERT OR DELETE ON statements
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION rule_witness_statement();
CREATE CONSTRAINT TRIGGER rule_witness_conflict AFTER INSERT OR UPDATE ON conflicts
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION rule_witness_conflict();
