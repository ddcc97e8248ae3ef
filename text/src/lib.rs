//! Plain text and Markdown as trees for Pleach.
