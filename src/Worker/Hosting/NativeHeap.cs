using System.Runtime.InteropServices;

namespace Tidemark.Worker.Hosting;

/// <summary>
/// Gives librdkafka an allocator that suits it. It allocates each record on one thread and frees it on another, and with
/// glibc's allocator the two queue for one lock. Invariants: no call keeps a pointer but for those that replace the
/// process, and their arrays end with null.
/// </summary>
internal static unsafe class NativeHeap
{
    private const string Jemalloc = "libjemalloc.so.2";

    // Fetch buffers of changing sizes wander through the heap. Kept for the default ten seconds, freed ones add up to 30 MB.
    // Compressing a batch takes 128 KB of zeroed memory. Unless that is cached, jemalloc gets it from the system each time.
    private const string JemallocOptions = "narenas:1,dirty_decay_ms:1000,lg_tcache_max:17";
    private const int TrimThreshold = -1, MapThreshold = -3, ArenaMax = -8;

    /// <summary>
    /// Starts this process again, under the same id, with jemalloc if the system has it. Otherwise it tunes glibc's own.
    /// Setting <c>LD_PRELOAD</c>, even to nothing, rules out the first, and tuning glibc rules out both.
    /// </summary>
    public static void Choose()
    {
        if (!OperatingSystem.IsLinux() || Array.Exists(["GLIBC_TUNABLES", "MALLOC_ARENA_MAX"], IsSet) || !NativeLibrary.TryLoad("libc.so.6", out nint libc))
        {
            return;
        }

        if (!IsSet("LD_PRELOAD") && !System.Diagnostics.Debugger.IsAttached && File.Exists("/proc/self/environ") && FindJemalloc() is { } path)
        {
            Restart(libc, path);
        }

        var set = (delegate* unmanaged<int, int, int>)NativeLibrary.GetExport(libc, "mallopt");

        // By default each of some thirty threads gets an arena, and each arena keeps the most that it ever held.
        set(ArenaMax, 2);

        // Fetch buffers come and go many times a second. Handing them back to the system costs a fault for each page.
        set(MapThreshold, 4 << 20);
        set(TrimThreshold, 32 << 20);
    }

    private static bool IsSet(string variable) => Environment.GetEnvironmentVariable(variable) is not null;

    private static string? FindJemalloc()
    {
        string machine = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "aarch64" : "x86_64";
        string[] folders = [AppContext.BaseDirectory, $"/usr/lib/{machine}-linux-gnu", "/usr/lib64", "/usr/local/lib"];

        // The loader splits the variable at spaces and colons.
        return folders.Select(folder => Path.Combine(folder, Jemalloc)).FirstOrDefault(path => !path.AsSpan().ContainsAny(' ', ':') && File.Exists(path));
    }

    // Returns only if it fails. An allocator cannot be swapped in a running process.
    private static void Restart(nint libc, string jemalloc)
    {
        string[] settings = [$"LD_PRELOAD={jemalloc}", .. IsSet("MALLOC_CONF") ? (string[])[] : [$"MALLOC_CONF={JemallocOptions}"]];
        nint[] arguments = ToNative(Entries("/proc/self/cmdline")), environment = ToNative([.. Entries("/proc/self/environ"), .. settings.Select(System.Text.Encoding.UTF8.GetBytes)]);
        fixed (nint* argv = arguments, envp = environment)
        {
            var execve = (delegate* unmanaged<nint, nint*, nint*, int>)NativeLibrary.GetExport(libc, "execve");
            execve(Marshal.StringToCoTaskMemUTF8(Environment.ProcessPath), argv, envp);
        }
    }

    // As bytes, since arguments and variables need not be text.
    private static List<byte[]> Entries(string file)
    {
        List<byte[]> entries = [];
        for (ReadOnlySpan<byte> rest = File.ReadAllBytes(file); rest.IndexOf((byte)0) is >= 0 and int end; rest = rest[(end + 1)..])
        {
            entries.Add(rest[..end].ToArray());
        }

        return entries;
    }

    private static nint[] ToNative(IEnumerable<byte[]> entries) => [.. entries.Select(entry =>
    {
        void* copy = NativeMemory.AllocZeroed((nuint)entry.Length + 1);
        entry.CopyTo(new Span<byte>(copy, entry.Length));
        return (nint)copy;
    }), 0];
}
