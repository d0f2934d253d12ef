"""The check that a user's query only reads. DuckDB parses the query, and anything that is not listed here is refused.

Checking the type of a statement is not enough: a SELECT can contain a COPY, or call a table function that writes.
"""

import json
import re
from itertools import pairwise
from typing import Any

import duckdb

from solarmet.errors import InputError

_QUERY_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
_IN_MEMORY_OBJECT = re.compile(
    r"create (or replace )?(temp |temporary )?(table|view|recursive view|macro|function|type|schema|sequence) "
)
_MAKE_ROWS = """
    generate_series histogram histogram_values json_each json_tree query_table range repeat repeat_row summary unnest
"""
_READ_FILES = """
    glob parquet_bloom_probe parquet_file_metadata parquet_full_metadata parquet_kv_metadata parquet_metadata
    parquet_page_index parquet_scan parquet_schema read_blob read_csv read_csv_auto read_duckdb read_json
    read_json_auto read_json_objects read_json_objects_auto read_ndjson read_ndjson_auto read_ndjson_objects
    read_parquet read_text read_xlsx sniff_csv
"""
_DESCRIBE_THE_DATABASE = """
    duckdb_columns duckdb_constraints duckdb_databases duckdb_dependencies duckdb_extensions duckdb_functions
    duckdb_indexes duckdb_keywords duckdb_memory duckdb_optimizers duckdb_schemas duckdb_sequences duckdb_settings
    duckdb_tables duckdb_temporary_files duckdb_types duckdb_variables duckdb_views icu_calendar_names
    pg_timezone_names pragma_collations pragma_database_size pragma_platform pragma_show pragma_storage_info
    pragma_table_info pragma_user_agent pragma_version
"""
_TABLE_FUNCTIONS = set(f"{_MAKE_ROWS} {_READ_FILES} {_DESCRIBE_THE_DATABASE}".split())


def check(connection: duckdb.DuckDBPyConnection, statement: duckdb.Statement) -> None:
    """Raise unless the statement only reads. The macros that it calls must be defined already."""
    if statement.type == duckdb.StatementType.SELECT:
        _check_select(connection, statement.query)
    elif statement.type == duckdb.StatementType.CREATE:
        _check_create(connection, statement.query)
    elif statement.type == duckdb.StatementType.MULTI:
        raise _refusal("a statement that expands into several", "In a PIVOT, list the values: ON column IN (...).")
    else:
        raise _refusal(statement.type.name)


def _refusal(what: str, advice: str = "") -> InputError:
    return InputError(f"A query can only read the lake, so {what} is not allowed. {advice}".strip())


def _check_create(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    """DuckDB gives no syntax tree for a CREATE, so it is split at AS, and the second part is checked as a SELECT."""
    starts, words = _tokens(sql)
    body_at = words.index("as") + 1 if "as" in words else len(words)
    heading = " ".join(words[:body_at])
    if not _IN_MEMORY_OBJECT.match(heading):
        raise _refusal("this kind of CREATE", "You can create temporary tables, views, macros and types.")
    # Nested parentheses could hold a subquery, unless they give the size of a type, as in DECIMAL(9, 2).
    if re.search(r"\(.*\((?! \d+ (, \d+ )?\))", heading, re.DOTALL):
        raise _refusal("a nested expression in parentheses before the AS of a CREATE")
    if body_at == len(words):
        return
    if words[body_at] == "table":
        body_at += 1
    body = sql.encode()[starts[body_at] :].decode()
    is_query = not json.loads(_tree(connection, body))["error"]
    _check_select(connection, body if is_query else f"SELECT {body}")


def _tokens(sql: str) -> tuple[list[int], list[str]]:
    """The byte offset of each token, and its text in lower case. Comments are left out."""
    encoded = sql.encode()
    starts, words = [], []
    for (start, kind), (end, _) in pairwise([*duckdb.tokenize(sql), (len(encoded), None)]):
        if kind != duckdb.token_type.comment:
            starts.append(start)
            words.append(encoded[start:end].decode().strip().lower())
    return starts, words


def _tree(connection: duckdb.DuckDBPyConnection, sql: str) -> str:
    # Named in full, since the query may have defined a macro of the same name.
    ((tree,),) = connection.execute("SELECT system.main.json_serialize_sql(?)", [sql]).fetchall()
    return str(tree)


def _check_select(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    def check_node(node: dict[str, Any]) -> dict[str, Any]:
        kind = str(node.get("type"))
        if kind.endswith("_NODE") and kind not in _QUERY_NODES:
            raise _refusal(kind.removesuffix("_NODE").removesuffix("_QUERY"))
        if kind == "TABLE_FUNCTION":
            _check_call(connection, node["function"])
        return node

    try:
        tree = json.loads(_tree(connection, sql), object_hook=check_node)
    except RecursionError:
        raise InputError("The query is nested too deeply to be checked.") from None
    if tree["error"]:
        raise _refusal("a statement that cannot be checked", f"({tree['error_message']})")


def _check_call(connection: duckdb.DuckDBPyConnection, call: dict[str, Any]) -> None:
    name = call["function_name"].lower()
    if name in _TABLE_FUNCTIONS:
        return
    if name == "query":
        texts = [argument["expression"].get("literal", {}).get("text") for argument in call["arguments"]]
        if len(texts) != 1 or not texts[0]:
            raise _refusal("calling query() with anything but a string literal")
        _check_select(connection, texts[0])
    elif call["catalog"] or call["schema"].lower() == "system" or not _is_checked_macro(connection, name):
        raise _refusal(f"{name}()", "It is not one of the macros or table functions that are known to be read-only.")


def _is_checked_macro(connection: duckdb.DuckDBPyConnection, name: str) -> bool:
    """Whether the name is only that of a macro. The lake's are trusted, and the query's were checked when created."""
    functions = connection.execute("SELECT function_name, internal FROM system.main.duckdb_functions()").fetchall()
    return {internal for function_name, internal in functions if function_name.lower() == name} == {False}
