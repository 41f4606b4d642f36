"""Logs in to each service named in the arguments, and prints its version or why that failed.

Each address comes from the environment, and is not printed because it can hold a password.
"""

import os
import sys

import dj_database_url
import psycopg
import pymysql
import redis

TIMEOUT = 5


def postgres_version(url: str) -> str:
    # Django too logs in to this database to create the one for the tests.
    with psycopg.connect(url, dbname="postgres", connect_timeout=TIMEOUT) as connection:
        return str(connection.info.parameter_status("server_version"))


def mariadb_version(url: str) -> str:
    config = dj_database_url.parse(url)
    host = config["HOST"]
    with pymysql.connect(
        **{"unix_socket" if host.startswith("/") else "host": host},
        port=int(config["PORT"] or 3306),
        user=config["USER"],
        password=config["PASSWORD"],
        connect_timeout=TIMEOUT,
        read_timeout=TIMEOUT,
    ) as connection:
        cursor = connection.cursor()
        cursor.execute("SELECT VERSION()")
        return str(cursor.fetchone()[0])


def redis_version(url: str) -> str:
    with redis.from_url(url, socket_connect_timeout=TIMEOUT, socket_timeout=TIMEOUT) as client:
        return str(client.info("server")["redis_version"])


SERVICES = {
    "PostgreSQL": ("POSTGRES_URL", postgres_version),
    "MariaDB": ("MARIADB_URL", mariadb_version),
    "Redis": ("REDIS_URL", redis_version),
}


def answers(name: str) -> bool:
    variable, version = SERVICES[name]
    try:
        print(name, version(os.environ[variable]), flush=True)
    except (psycopg.Error, pymysql.Error, redis.RedisError, ValueError) as error:
        reason = str(error).partition("\n")[0]
        advice = f"Start it as CONTRIBUTING.md says, or set {variable}."
        print(f"{name} is missing. {advice} ({reason})", file=sys.stderr)
        return False
    return True


if __name__ == "__main__":
    missing = [name for name in sys.argv[1:] if not answers(name)]
    sys.exit(1 if missing else 0)
