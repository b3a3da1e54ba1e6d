# GLNS with its search unchanged. Two of its calls are led through this module, to start the clock and to report tours.
module GlnsAdapter

using Random

const SOURCE = ENV["GLNS_SOURCE"]

mutable struct Run
    tour_file::String
    started_file::String
    time_limit::Float64  # CPU seconds; 0 for none.
    cpu_at_start::Float64
    best_cost::Int64
end

const RUN = Run("", "", 0, 0, 0)

cpu_seconds() = ccall(:clock, Clong, ()) / 1e6

"GLNS calls this when it has read the instance, just before it starts its own clock."
function settings_and_start(arguments...)
    settings = GLNS.parameter_settings(arguments...)
    touch(RUN.started_file)
    RUN.cpu_at_start = cpu_seconds()
    return settings
end

"GLNS calls this after every iteration, in place of printing its progress."
function report(count, settings, best, lowest, wall_at_start)
    if best.cost < RUN.best_cost
        RUN.best_cost = best.cost
        write(RUN.tour_file, join(best.tour, " ") * "\n")
    end
    # GLNS's own limit is in wall time, which a busy machine would cut short. That clock is the cheaper one to ask.
    may_be_late = RUN.time_limit > 0 && time() - wall_at_start > RUN.time_limit
    if may_be_late && cpu_seconds() - RUN.cpu_at_start > RUN.time_limit
        settings[:max_time] = 0
    end
    return nothing
end

const REDIRECTED = Dict(:parameter_settings => settings_and_start, :print_best => report)

redirected(code) = code
redirected(name::Symbol) = get(REDIRECTED, name, name)
redirected(code::Expr) = Expr(code.head, map(redirected, code.args)...)

include(redirected, SOURCE)

function search(matrix, tour_file, started_file, time_limit)
    RUN.tour_file = tour_file
    RUN.started_file = started_file
    RUN.time_limit = time_limit
    RUN.best_cost = typemax(Int64)
    # The default mode. Under a time limit it restarts until the end, as GLNS's README advises.
    trials = time_limit > 0 ? 100_000 : 5
    GLNS.solver(matrix; trials=trials, max_time=typemax(Int64), verbose=-1)
end

"Solve a small instance, so that nothing is left to compile once the clock runs."
function warm_up()
    mktempdir() do folder
        vertices, clusters = 60, 20
        matrix = joinpath(folder, "matrix")
        open(matrix, "w") do file
            println(file, "NAME : small\nDIMENSION : $vertices\nGTSP_SETS : $clusters")
            println(file, "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION")
            println(file, join(rand(1:1000, vertices^2), " "), "\nGTSP_SET_SECTION")
            for cluster in 1:clusters
                println(file, cluster, " ", join(cluster:clusters:vertices, " "), " -1")
            end
        end
        search(matrix, joinpath(folder, "tour"), joinpath(folder, "started"), 0.2)
    end
end

function solve(matrix, tour_file, started_file, seed, time_limit)
    warm_up()
    Random.seed!(seed)
    search(matrix, tour_file, started_file, time_limit)
end

warm_up()  # Julia stores the code that this compiles with the package.

end
