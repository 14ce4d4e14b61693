"""What makes an estimate a study: negative controls, the share check, sensitivity and causes."""
