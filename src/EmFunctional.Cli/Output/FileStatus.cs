using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace EmFunctional.Cli;

/// <summary>What Linux knows of a file and .NET does not tell: its kind, its identity and its owner.</summary>
/// <remarks>The layout is that of <c>struct statx</c>, which is the same on every processor.</remarks>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal readonly struct FileStatus
{
    // From the manual pages statx(2) and inode(7).
    private const int CurrentFolder = -100;
    private const uint BasicFields = 0x7FF;
    private const int KindMask = 0xF000;
    private const int PipeKind = 0x1000;
    private const int BlockDeviceKind = 0x6000;
    private const int RegularKind = 0x8000;

    [FieldOffset(16)]
    private readonly uint links;

    [FieldOffset(20)]
    private readonly uint user;

    [FieldOffset(24)]
    private readonly uint group;

    [FieldOffset(28)]
    private readonly ushort mode;

    [FieldOffset(32)]
    private readonly ulong inode;

    [FieldOffset(136)]
    private readonly ulong device;

    public bool IsRegular => (mode & KindMask) == RegularKind;

    /// <summary>Whether what is written can be read from it again, unlike a terminal or /dev/null.</summary>
    public bool HoldsData => (mode & KindMask) is RegularKind or PipeKind or BlockDeviceKind;

    /// <summary>Whether the file has further names, by hard links.</summary>
    public bool HasOtherNames => links > 1;

    /// <summary>The same under every name of one file.</summary>
    public string Identity => $"{device}:{inode}";

    /// <summary>The status of what a path leads to. It is null if there is nothing, and on any other system.</summary>
    public static FileStatus? Of(string path)
    {
        if (!OperatingSystem.IsLinux())
            return null;

        try
        {
            var name = Encoding.UTF8.GetBytes(Path.GetFullPath(path) + '\0');
            return Statx(CurrentFolder, name, flags: 0, BasicFields, out var status) == 0 ? status : null;
        }
        catch (Exception absent) when (absent is EntryPointNotFoundException or DllNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Gives another file this one's user and group, if that is allowed.</summary>
    public bool TryGiveOwnerTo(SafeFileHandle file) => Fchown((int)file.DangerousGetHandle(), user, group) == 0;

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, uint fields, out FileStatus status);

    [DllImport("libc", EntryPoint = "fchown")]
    private static extern int Fchown(int descriptor, uint user, uint group);
}
