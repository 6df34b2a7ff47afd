"""Certificates for 127.0.0.1. Each file holds its key too."""

import shutil
import subprocess

import pytest

NAME = "subjectAltName=IP:127.0.0.1"


def openssl(folder, command):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)


def self_signed(folder):
    openssl(folder, f"req -x509 -newkey rsa:2048 -nodes -subj /CN=own -addext {NAME} -keyout own.pem -out own.pem")
    return folder / "own.pem"


def by_plain_authority(folder):
    """An authority with no key usage, as `openssl req -x509` makes it, and a certificate that it issued."""
    openssl(folder, "req -x509 -newkey rsa:2048 -nodes -subj /CN=authority -keyout ca.key -out ca.pem")
    issue = f"-CA ca.pem -CAkey ca.key -addext {NAME} -addext basicConstraints=CA:FALSE"
    openssl(folder, f"req -x509 -newkey rsa:2048 -nodes -subj /CN=host {issue} -keyout host.pem -out host.pem")
    return folder / "ca.pem", folder / "host.pem"
