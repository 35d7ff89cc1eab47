"""The dashboard's server: home.py and pages/, with the routes of the viewer and the slides."""

import streamlit as st

from afcore.ui.talk.saving import deck_routes
from afcore.ui.workspace.routes import viewer_routes

app = st.App("home.py", routes=[*viewer_routes(), *deck_routes()])
