"""What a mail account needs: verified TLS, and a password or an OAuth2 token. Secrets are read when used."""

import ssl
import subprocess

from robot.settings import Account, Settings

TIMEOUT_SECONDS = 30


def tls_context(account: Account, settings: Settings) -> ssl.SSLContext:
    return ssl.create_default_context(cafile=settings.optional_path(account.ca_file))


def secret(account: Account, settings: Settings) -> str:
    """Raises OSError, in words that hold nothing of the secret."""
    if not account.token_command:
        try:
            return settings.path(account.password_file).read_text("utf-8-sig").strip("\r\n")
        except UnicodeDecodeError:
            raise OSError("the password file is not UTF-8 text") from None
    try:
        done = subprocess.run(
            account.token_command,
            capture_output=True,
            timeout=TIMEOUT_SECONDS,
            cwd=settings.source.parent,
            stdin=subprocess.DEVNULL,
        )
    except subprocess.TimeoutExpired:
        raise OSError("the token command did not finish in time") from None
    if done.returncode or not done.stdout.strip():
        raise OSError(f"the token command gave no token (exit status {done.returncode})")
    return done.stdout.decode("ascii", "ignore").strip()


def describe(fault: BaseException) -> str:
    if isinstance(fault, UnicodeError):  # its text would quote the password
        return "the user name or password holds letters that this server's login cannot carry"
    return " ".join(f"{type(fault).__name__}: {fault}".split())[:300]
