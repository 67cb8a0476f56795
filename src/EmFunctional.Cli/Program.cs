using System.Runtime.InteropServices;
using System.Text;
using EmFunctional.Cli;

// The first interrupt ends the fit in good order; a second ends the process.
using var interrupt = new CancellationTokenSource();
void Cancel(PosixSignalContext signal)
{
    signal.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
}

using var control = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);
using var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
using var error = new StreamWriter(Console.OpenStandardError(), new UTF8Encoding(false))
{
    NewLine = "\n",
    AutoFlush = true,
};
if (OperatingSystem.IsWindows())
    Console.OutputEncoding = Encoding.UTF8;
return App.Run(
    args,
    new Terminal(Console.OpenStandardInput, output, error, !Console.IsErrorRedirected, interrupt.Token)
);
