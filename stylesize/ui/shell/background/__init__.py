"""Work that goes on behind the pages. None of it knows Streamlit, so a worker process need not load that."""
