# Real GLNS. julia glns.jl GLNS_SOURCE MATRIX TOUR STARTED SEED TIME_LIMIT
#
# The work is in GlnsAdapter.jl. That is a package, so Julia compiles it only once, and not for every run.

source, matrix, tour, started, seed, time_limit = ARGS
ENV["GLNS_SOURCE"] = abspath(source)
push!(LOAD_PATH, @__DIR__)
using GlnsAdapter

GlnsAdapter.solve(matrix, tour, started, parse(Int, seed), parse(Float64, time_limit))
