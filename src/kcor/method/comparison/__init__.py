"""From the cohorts of a stratum to KCOR and its verdict, for one data set or a batch of them.

The command, the report and the studies all come here, so a study measures what a user gets.
"""
