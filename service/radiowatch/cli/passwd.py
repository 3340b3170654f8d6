"""`radiowatch passwd`."""

import getpass
import sys
from pathlib import Path
from typing import Annotated

import typer

from radiowatch.config.users import SHORTEST_PASSWORD, User, UserRole, read_users, user_name, write_user
from radiowatch.model.errors import RadiowatchError, RecordError, quoted


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file that `http.users_file` names.")],
    name: Annotated[str, typer.Argument(metavar="NAME", help="As it is to stand in the logbook.")],
    role: Annotated[
        UserRole | None, typer.Option(help="By default it stays as it is, and a new person may only read.")
    ] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Take the person out of the file.")] = False,
) -> None:
    try:
        name = user_name(name)
    except RecordError as error:
        raise RadiowatchError(str(error)) from None
    known = (read_users(file) if file.exists() else {}).get(name)
    if remove:
        if known is None:
            raise RadiowatchError(f"{file} does not list {quoted(name)}")
        write_user(file, name, None)
        print(f"{name} is removed from {file}.")
        return
    user = User.with_password(role or (known.role if known else "read"), _password())
    write_user(file, name, user)
    print(f"{name} may {'read and write' if user.role == 'write' else 'read'}.")


def _password() -> str:
    """Typed twice at a terminal, or else the first line of standard input."""
    try:
        if not sys.stdin.isatty():
            password = sys.stdin.buffer.readline(4096).decode("utf-8-sig").rstrip("\r\n")
        elif (password := getpass.getpass("Password: ")) != getpass.getpass("Again: "):
            raise RadiowatchError("the two passwords differ, and nothing was changed")
    except EOFError, UnicodeDecodeError:
        raise RadiowatchError("the password must be one line of text, in UTF-8") from None
    if len(password) < SHORTEST_PASSWORD:
        raise RadiowatchError(f"a password needs at least {SHORTEST_PASSWORD} characters")
    return password
