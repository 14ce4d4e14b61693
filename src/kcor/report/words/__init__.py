"""Every sentence about a result. The layers below yield data, and words are made from it last."""
