"""Whose kept recordings a page shows, and how an address names them."""

import hashlib
from dataclasses import replace
from functools import partial

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.keeping.kept import Kept, key_of
from afcore.keeping.store import Store
from afcore.ui.frame.visitor import known_visitor
from afcore.ui.recordings.sources import Source, UploadedFile, own_memory

KEPT = "kept:"  # a collection's name follows, to make a database's
UPLOADS = "uploads"  # the database of an upload that is not kept
THIS_COMPUTER = {"127.0.0.1", "localhost", "::1"}
MOST_IN_MEMORY = 3


def admits_network() -> bool:
    """Whether the server listens on a network, or answers to another name, as behind a proxy."""
    hosts = st.get_option("server.allowedHosts") or ["*"]
    return not {st.get_option("server.address"), *hosts} <= THIS_COMPUTER


def own_store() -> Store:
    """That of this computer's user; or, where the network is admitted, the visitor's."""
    if not admits_network():
        return Store.of()
    if (visitor := known_visitor()) is None:
        st.stop()  # the page runs again when the browser has answered
    return Store.of(hashlib.sha256(f"kept {visitor}".encode()).hexdigest()[:32])


def find_kept(address: str) -> Kept:
    if (key := key_of(address)) and (kept := own_store().find(key)):
        return kept
    raise AfcoreError(f"{address} is not among your kept recordings. Upload and keep it again.")


def kept_source(address: str) -> Source:
    """It is read as the upload that it was."""
    store, (file, entry) = own_store(), find_kept(address)
    contents = own_memory("kept files", MOST_IN_MEMORY).get(file.id, partial(store.contents, file))
    uploads = {name: UploadedFile(file.id, name, data) for name, data in contents.items()}
    source = Source(entry.title, file.name, uploads=uploads, part=(entry.part, file.count))
    return replace(source, fs=file.fs, layout=file.layout, channel=file.channel)
