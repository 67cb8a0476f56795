namespace EmFunctional.Tests;

/// <summary>Runs emfit on the files in tests/Cli/Files.</summary>
public abstract class SampleFiles : Shell
{
    /// <summary>Copies a file to the test's own folder, and gives the word for it in a command.</summary>
    protected string Sample(string name)
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Cli", "Files", name), At(name), overwrite: true);
        return $"@{name}";
    }
}
