# Writes public tables as CSV files, in the folders "clusters" and "regressions". Usage: tables.R FOLDER
folder <- commandArgs(TRUE)[1]

write_to <- function(kind, name, table) {
  dir.create(file.path(folder, kind), showWarnings = FALSE)
  write.csv(table, file.path(folder, kind, paste0(name, ".csv")), row.names = FALSE)
  cat(name, "\n")
}

table_of <- function(name, package) {
  found <- new.env()
  data(list = name, package = package, envir = found)
  found[[name]]
}

write_table <- function(name, package, columns = NULL) {
  values <- table_of(name, package)
  table <- as.data.frame(values)
  if (is.null(columns))
    columns <- sapply(table, is.numeric)
  write_to("clusters", name, na.omit(table[, columns, drop = FALSE]))
}

write_table("faithful", "datasets")
write_table("iris", "datasets")
write_table("quakes", "datasets")
write_table("swiss", "datasets")
write_table("USArrests", "datasets")
write_table("airquality", "datasets", 1:4)
write_table("EuStockMarkets", "datasets")
write_table("acidity", "mclust")
write_table("banknote", "mclust")
write_table("chevron", "mclust")
write_table("diabetes", "mclust")
write_table("thyroid", "mclust")
write_table("wreath", "mclust")
write_table("wdbc", "mclust", 3:12)
write_table("crabs", "MASS", 4:8)
write_table("galaxies", "MASS")
write_table("geyser", "MASS")
write_table("SP500", "MASS")
write_table("synth.te", "MASS", 1:2)
write_table("xclara", "cluster")

data(GvHD, package = "mclust")
write_to("clusters", "GvHD", GvHD.control)

write_to("regressions", "tonedata", read.csv("data/tonedata.csv"))
write_to("regressions", "NPreg", transform(table_of("NPreg", "flexmix"), x2 = x^2))
write_to("regressions", "fabricfault", transform(table_of("fabricfault", "flexmix"), logLength = log(Length)))
for (name in c("betablocker", "Mehta", "bioChemists", "patent"))
  write_to("regressions", name, table_of(name, "flexmix"))
