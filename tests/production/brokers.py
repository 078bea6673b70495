"""Private brokers on free ports, which a test may stop, freeze or empty."""

import os
import shutil

from kombu import Connection

from tests.production.processes import Process, free_port, program


class Broker:
    url = process = None

    def __init__(self, folder):
        self.folder, self.port = folder, free_port()

    def connect(self):
        return Connection(self.url, connect_timeout=5)

    def answers(self):
        with self.connect() as connection:
            try:
                connection.connect()
            except connection.connection_errors:
                return False
        return True

    def start(self):
        if not self.process:
            self.process = self._launch()
            self.process.wait_for(self.answers, "the broker to start")

    def stop(self):
        """kill -9. It comes back with nothing: no messages, and no queues."""
        if self.process:
            self.process.kill()
        self.process = None
        shutil.rmtree(self.folder / "data", ignore_errors=True)

    def remove(self):
        self.stop()


class Redis(Broker):
    def __init__(self, folder):
        super().__init__(folder)
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def _launch(self):
        command = [program("redis-server"), "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        return Process(command, self.folder / "redis.log", cwd=self.folder)

    def waiting(self):
        """How many messages no worker has yet taken."""
        with self.connect() as connection:
            return connection.default_channel.client.llen("celery")

    def empty(self):
        with self.connect() as connection:
            connection.default_channel.client.flushall()


class RabbitMQ(Broker):
    """A node with its own files, ports and port mapper. It takes seconds to start, so tests share it."""

    def __init__(self, folder):
        super().__init__(folder)
        self.url = f"amqp://guest:guest@127.0.0.1:{self.port}//"
        # The one on Debian's path is a wrapper, which runs the system's node.
        self.program = program("rabbitmq-server", "/usr/lib/rabbitmq/bin")
        self.mapper_port = free_port()
        command = [program("epmd"), "-address", "127.0.0.1", "-port", self.mapper_port]
        self.mapper = Process(command, folder / "epmd.log")

    def _launch(self):
        (self.folder / "plugins").write_text("[].")
        (self.folder / "rabbitmq.conf").write_text(f"listeners.tcp.1 = 127.0.0.1:{self.port}\n")
        erlang = "+S 1:1 +sbwt none +sbwtdcpu none +sbwtdio none -start_epmd false"
        variables = {
            "PATH": os.environ["PATH"],
            "LANG": "C.UTF-8",
            "HOME": self.folder,
            "ERL_EPMD_PORT": self.mapper_port,
            "RABBITMQ_NODENAME": f"test{self.port}@localhost",
            "RABBITMQ_DIST_PORT": free_port(),
            "RABBITMQ_CONF_ENV_FILE": self.folder / "none",
            "RABBITMQ_CONFIG_FILE": self.folder / "rabbitmq.conf",
            "RABBITMQ_ENABLED_PLUGINS_FILE": self.folder / "plugins",
            "RABBITMQ_MNESIA_BASE": self.folder / "data",
            "RABBITMQ_LOG_BASE": self.folder,
            "RABBITMQ_LOGS": "-",
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": f"{erlang} -kernel inet_dist_use_interface {{127,0,0,1}}",
        }
        environment = {name: str(value) for name, value in variables.items()}
        return Process([self.program], self.folder / "rabbitmq.log", cwd=self.folder, env=environment)

    def waiting(self):
        with self.connect() as connection:
            try:
                return connection.default_channel.queue_declare("celery", passive=True).message_count
            except connection.channel_errors:  # there is no queue yet
                return 0

    def empty(self):
        with self.connect() as connection:
            connection.default_channel.queue_delete("celery")

    def remove(self):
        self.stop()
        self.mapper.kill()
