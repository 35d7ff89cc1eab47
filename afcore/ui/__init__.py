"""Plotly figures and Streamlit parts; with pages/, the only Streamlit code."""
