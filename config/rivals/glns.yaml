# Real GLNS, by Smith and Imeson (2017), in its default mode. Include this file to run it in your own comparisons.

variants:
  glns:
    label: GLNS
    environment: workflow/envs/glns.yaml
    command: [julia, --startup-file=no, workflow/rivals/glns.jl, "{data}/glns/GLNS.jl",
              "{matrix}", "{tour}", "{started}", "{seed}", "{time_limit}"]
    data:  # Its source, under the Apache licence. sources.yaml has the commit.
      glns/GLNS.jl: 6911f7eb86d00bfdaffdbde7b53d4820228bd460c8a253de966b3f909888ecf4
      glns/adaptive_powers.jl: 36148cbe320844c7766bd7ffbe8aedb019087023bc576d65c5c14d9f03faa2d0
      glns/insertion_deletion.jl: 2de1e7b760d2cf5ea6c2562cc7a4839fb88be0048668db36c9ff15ae309f0963
      glns/parameter_defaults.jl: 80741addd2e8a3046329b7dd7aedeec250222656faa4fba1d3729b3e6c98f1e3
      glns/parse_print.jl: 9b9cc2c6e4171378502f780553a84b9d0cdff0daf26bc3e027ac27f033d28ac8
      glns/tour_optimizations.jl: 2491a36f9494494a09c445e638719926fbe4028fd11a2db8e90a7a02afc50a53
      glns/utilities.jl: 0b2a54f032430c65e46bedc2e4e18514e74da2f06ae7c71f104c741fd5b21bd0
