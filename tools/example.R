# Installs spillbounds with what it needs, and runs the README's example.
# Source it from the checkout, or run it with Rscript.
local({
  source("tools/setup.R", local = TRUE)
  set_up("run")
  # Windows cannot replace a library that is loaded.
  if (isNamespaceLoaded("spillbounds")) {
    unloadNamespace("spillbounds")
    for (dll in Filter(function(dll) dll[["name"]] == "spillbounds", .dynLibs())) {
      library.dynam.unload("spillbounds", sub("[/\\\\]libs[/\\\\].*", "", dll[["path"]]))
    }
  }
  message("Installing spillbounds")
  install_checkout(writable_library())
})
invisible(source("inst/example.R", print.eval = TRUE))
