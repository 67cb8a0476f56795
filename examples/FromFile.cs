using EmFunctional.Files;

namespace EmFunctional.Examples;

/// <summary>Reads a file whose rows are numbered by subject and day, and fits its one measurement.</summary>
public static class FromFile
{
    public static void Run()
    {
        var path = Path.Combine(AppContext.BaseDirectory, "data", "sleepstudy.csv");

        // snippet: table-file
        var table = TableFile.Read(path, new() { Missing = ["-99"] }).OrThrow();
        var fit = MultivariateNormal.Create(table.ToDataset().OrThrow()).OrThrow().Fit().OrThrow();
        var subjects = table.ToSeries(sequence: "Subject").OrThrow();
        // end

        Console.WriteLine(fit);
        Claim.That(subjects.Count == 18 && subjects[0].RowCount == 10, "18 subjects were each seen on 10 days");
        Claim.That(subjects[0].Names is ["Reaction"], "the subject and the day are no measurements");
    }
}
