"""Internal. Results as sentences, charts, tables and files. Nothing here knows Streamlit."""
