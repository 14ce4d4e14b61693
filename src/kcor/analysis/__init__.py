"""From a table of counts to one finished result. `analyse` is the whole path.

The packages, in the order of their use: `preparation`, `robustness`, `estimation` and `result`.
`plan` takes the same steps blind. All of them go through the strata by way of `runner`.
"""
