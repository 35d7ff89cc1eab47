"""The ECG viewer: JavaScript modules, and the Streamlit component that feeds them."""
