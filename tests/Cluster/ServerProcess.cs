#nullable enable

using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace EmFunctional.Tests;

/// <summary>A Redis server or an emfit worker in a process of its own, on loopback. Disposing kills it.</summary>
public sealed class ServerProcess : IDisposable
{
    /// <summary>Nothing here takes nearly so long, even on a machine that is busy with other work.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process process;
    private readonly List<string> lines = [];

    private ServerProcess(string program, string[] arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Path.GetTempPath(),
        };
        start.Environment.Remove("EMFIT_REDIS_PASSWORD");
        foreach (var (name, value) in environment)
            start.Environment[name] = value;

        process = new() { StartInfo = start };
        process.OutputDataReceived += Record;
        process.ErrorDataReceived += Record;
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    /// <summary>The path of redis-server, or null where it is not installed.</summary>
    public static string? RedisProgram { get; } =
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "redis-server"))
            .FirstOrDefault(File.Exists);

    /// <summary>The processor time that it has used.</summary>
    public TimeSpan ProcessorTime => process.TotalProcessorTime;

    /// <summary>Starts a Redis that keeps nothing on disk, and returns when it is listening.</summary>
    public static (ServerProcess Server, string Address) Redis(int? port = null)
    {
        var program = RedisProgram ?? throw new InvalidOperationException("redis-server is not installed.");
        port ??= FreePort();
        var server = new ServerProcess(program, ["--bind", "127.0.0.1", "--port", $"{port}", "--save", ""]);
        return (server.WaitFor("Ready to accept connections"), $"127.0.0.1:{port}");
    }

    /// <summary>Starts the emfit that lies beside this assembly, and returns at once.</summary>
    public static ServerProcess Emfit(string[] arguments, params (string Name, string Value)[] environment) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "emfit.dll"), .. arguments], environment);

    /// <summary>Waits for it to end by itself.</summary>
    public (int Status, string[] Lines) End()
    {
        if (!WaitUntil(() => process.HasExited))
            throw new InvalidOperationException("The process did not end.");

        process.WaitForExit();
        return (process.ExitCode, [.. lines.Where(line => line != "")]);
    }

    /// <summary>The number of lines so far that hold some text.</summary>
    public int Count(string text)
    {
        lock (lines)
            return lines.Count(line => line.Contains(text, StringComparison.Ordinal));
    }

    /// <summary>Waits until it has written some text so many times. If it never does, it is killed.</summary>
    public ServerProcess WaitFor(string text, int times = 1)
    {
        WaitUntil(() => Count(text) >= times || process.HasExited);
        if (Count(text) >= times)
            return this;

        Kill();
        lock (lines)
            throw new InvalidOperationException($"The process never wrote \"{text}\":\n{string.Join('\n', lines)}");
    }

    /// <summary>Whether a condition comes to hold within <see cref="Patience"/>.</summary>
    public static bool WaitUntil(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            if (clock.Elapsed > Patience)
                return false;
            Thread.Sleep(millisecondsTimeout: 50);
        }
        return true;
    }

    /// <summary>Stops it from running, with its connections left open.</summary>
    public void Freeze() => Signal("STOP");

    public void Thaw() => Signal("CONT");

    /// <summary>Ends it with no chance to say goodbye.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, port: 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private void Signal(string name)
    {
        using var signal = Process.Start("sh", ["-c", $"kill -{name} {process.Id}"]);
        signal.WaitForExit();
    }

    private void Record(object sender, DataReceivedEventArgs output)
    {
        lock (lines)
            lines.Add(output.Data ?? "");
    }
}
